@ A flash image for the NSLU2. It greets, blinks the ready LED, echoes what is typed, and tells of each button.
@ It runs from the flash, which is at address 0 after a reset, and keeps all that it knows in registers:
@ r7 the UART, r8 the GPIO block, r9 the timers, r10 the buttons that are down, r11 the ticks, r12 the LEDs that are lit.

.equ BIG_ENDIAN, 0x80           @ in CP15's control register
.equ SUPERVISOR_WITH_IRQ, 0x53

.equ UART_DATA, 0x00            @ or, with the latch, the divisor's low byte
.equ UART_ENABLE, 0x04
.equ UART_FIFO_CONTROL, 0x08
.equ UART_LINE_CONTROL, 0x0c
.equ UART_LINE_STATUS, 0x14
.equ DIVISOR_LATCH, 0x80
.equ DIVISOR_FOR_115200, 8
.equ EIGHT_BITS, 0x03
.equ FIFOS_ON, 0x01
.equ UNIT_ON, 0x40
.equ DATA_READY, 0x01
.equ ROOM_TO_SEND, 0x20

.equ GPIO_OUTPUT, 0x00
.equ GPIO_OUTPUT_DISABLE, 0x04
.equ GPIO_INPUT, 0x08
.equ STATUS_LED, 0x01
.equ READY_LED, 0x02
.equ DISK_2_LED, 0x04           @ The disks' LEDs are lit by a low level.
.equ DISK_1_LED, 0x08
.equ POWER_BUTTON, 0x20
.equ RESET_BUTTON, 0x1000       @ It reads low while it is down.

.equ TIMER_0_RELOAD, 0x08
.equ TIMER_STATUS, 0x20
.equ TIMER_0_EXPIRED, 0x01
.equ INTERRUPT_ENABLE, 0x04
.equ TIMER_0_INTERRUPT, 0x20
.equ TICKS_TO_A_BLINK, 32

        b       start
        b       .                       @ undefined instruction
        b       .                       @ software interrupt
        b       .                       @ prefetch abort
        b       .                       @ data abort
        b       .
        b       tick
        b       .                       @ fast interrupt

start:
        mrc     p15, 0, r0, c1, c0, 0
        orr     r0, r0, #BIG_ENDIAN
        mcr     p15, 0, r0, c1, c0, 0
        ldr     r7, uart
        ldr     r8, gpio
        ldr     r9, timers
        mov     r10, #0
        mov     r11, #0
        mov     r12, #READY_LED

        mov     r0, #DIVISOR_LATCH
        str     r0, [r7, #UART_LINE_CONTROL]
        mov     r0, #DIVISOR_FOR_115200
        str     r0, [r7, #UART_DATA]
        mov     r0, #EIGHT_BITS
        str     r0, [r7, #UART_LINE_CONTROL]
        mov     r0, #FIFOS_ON
        str     r0, [r7, #UART_FIFO_CONTROL]
        mov     r0, #UNIT_ON
        str     r0, [r7, #UART_ENABLE]

        bl      show_leds
        ldr     r0, [r8, #GPIO_OUTPUT_DISABLE]
        bic     r0, r0, #STATUS_LED|READY_LED|DISK_1_LED|DISK_2_LED
        str     r0, [r8, #GPIO_OUTPUT_DISABLE]
        adr     r1, greeting
        bl      print

        ldr     r0, tick_period
        str     r0, [r9, #TIMER_0_RELOAD]
        ldr     r1, interrupt_controller
        mov     r0, #TIMER_0_INTERRUPT
        str     r0, [r1, #INTERRUPT_ENABLE]
        msr     cpsr_c, #SUPERVISOR_WITH_IRQ
        b       .

@ The timer's interrupt, 64 times a second.
tick:
        sub     r6, lr, #4
        mov     r0, #TIMER_0_EXPIRED
        str     r0, [r9, #TIMER_STATUS]
        add     r11, r11, #1
        tst     r11, #TICKS_TO_A_BLINK
        orreq   r12, r12, #READY_LED
        bicne   r12, r12, #READY_LED

echo:
        ldr     r0, [r7, #UART_LINE_STATUS]
        tst     r0, #DATA_READY
        beq     buttons
        ldr     r0, [r7, #UART_DATA]
        eor     r12, r12, #STATUS_LED
        bl      send
        cmp     r0, #13
        moveq   r0, #10
        bleq    send
        b       echo

buttons:
        ldr     r4, [r8, #GPIO_INPUT]
        eor     r4, r4, #RESET_BUTTON
        bic     r3, r4, r10             @ those that have just gone down
        mov     r10, r4
        adr     r1, power_text
        tst     r3, #POWER_BUTTON
        eorne   r12, r12, #DISK_1_LED
        blne    print
        adr     r1, reset_text
        tst     r3, #RESET_BUTTON
        eorne   r12, r12, #DISK_2_LED
        blne    print
        bl      show_leds
        movs    pc, r6

show_leds:
        eor     r0, r12, #DISK_1_LED|DISK_2_LED
        str     r0, [r8, #GPIO_OUTPUT]
        bx      lr

@ Sends the text at r1.
print:
        mov     r5, lr
next_character:
        ldrb    r0, [r1], #1
        cmp     r0, #0
        bxeq    r5
        bl      send
        b       next_character

@ Sends the byte in r0.
send:
        ldr     r2, [r7, #UART_LINE_STATUS]
        tst     r2, #ROOM_TO_SEND
        beq     send
        str     r0, [r7, #UART_DATA]
        bx      lr

uart:                   .word 0xc8000000
interrupt_controller:   .word 0xc8003000
gpio:                   .word 0xc8004000
timers:                 .word 0xc8005000
tick_period:            .word 1041664|1 @ in ticks of 66.66 MHz, and the bit that starts the timer

power_text:
        .asciz  "The power button was pressed.\r\n"
        .balign 4
reset_text:
        .asciz  "The reset button was pressed.\r\n"
        .balign 4
greeting:
        .ascii  "Hello from an XScale core.\r\n\r\n"
        .ascii  "A timer's interrupt blinks ready.\r\n"
        .ascii  "Each button switches a disk's LED.\r\n"
        .asciz  "Each key is echoed, and switches status.\r\n\r\n"
        .balign 4

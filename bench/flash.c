/*
 * Erases the second megabyte of the boot flash and programs it through the write buffer, as a boot loader does: it polls
 * the status all the while. WATCH_TIMER chooses how a poll gives up: by the time stamp, or after a count of looks.
 */
enum { START = 1 << 20, BYTES = 1 << 20, BLOCK_BYTES = 128 << 10, BUFFER_WORDS = 16, READY = 0x80, ERRORS = 0x3a };

#define FLASH(offset) (*(volatile unsigned short *)(0x50000000 + (offset)))
#define TIME_STAMP (*(volatile unsigned *)0xc8005000)
#define CHIP_SELECT_0 (*(volatile unsigned *)0xc4000000)

static int wait_until_ready(unsigned offset)
{
	unsigned status;

#if WATCH_TIMER
	for (unsigned start = TIME_STAMP; !((status = FLASH(offset)) & READY);)
		if (TIME_STAMP - start > 5 * 66666666)
			return 0;
#else
	for (unsigned looks = 100000000; !((status = FLASH(offset)) & READY);)
		if (--looks == 0)
			return 0;
#endif
	return !(status & ERRORS);
}

static unsigned short word_for(unsigned offset)
{
	return offset * 40503 >> 7;
}

static int write_all(void)
{
	for (unsigned offset = START; offset < START + BYTES; offset += BLOCK_BYTES) {
		FLASH(offset) = 0x20, FLASH(offset) = 0xd0;
		if (!wait_until_ready(offset))
			return 0;
	}
	for (unsigned offset = START; offset < START + BYTES; offset += 2 * BUFFER_WORDS) {
		FLASH(offset) = 0xe8;
		if (!wait_until_ready(offset))
			return 0;
		FLASH(offset) = BUFFER_WORDS - 1;
		for (unsigned at = offset; at < offset + 2 * BUFFER_WORDS; at += 2)
			FLASH(at) = word_for(at);
		FLASH(offset) = 0xd0;
		if (!wait_until_ready(offset))
			return 0;
	}
	FLASH(START) = 0xff;
	for (unsigned offset = START; offset < START + BYTES; offset += 2)
		if (FLASH(offset) != word_for(offset))
			return 0;
	return 1;
}

void _start(void)
{
	volatile unsigned *uart = (unsigned *)0xc8000000;

	CHIP_SELECT_0 |= 2;
	uart[3] = 0x83, uart[0] = 8, uart[3] = 3, uart[2] = 1, uart[1] = 0x40;
	for (const char *text = write_all() ? "written\n" : "failed\n"; *text; text++)
		uart[0] = *text;
	for (;;)
		;
}

/**
 * The silicon of the IXP42x and IXP46x: the clock, the bus, and every block on it.
 *
 * @module ixp4xx
 */
export { Cell, CELL_BYTES, isOamHeader } from './blocks/utopia/cell.js';
export { AAL5_CRC_START, aal5Crc, hecOf } from './blocks/utopia/checksums.js';
export type { Utopia, UtopiaPhy } from './blocks/utopia/utopia.js';
export type { ChipSelectOptions, ChipSelects, ExpansionDevice } from './blocks/expansion-bus/chip-selects.js';
export type { ExpansionBus } from './blocks/expansion-bus/expansion-bus.js';
export { Interrupt, type InterruptController } from './blocks/interrupt-controller/interrupt-controller.js';
export type { Queue } from './blocks/queue-manager/queue.js';
export type { QueueManager } from './blocks/queue-manager/queue-manager.js';
export type { Bus, Mapping } from './bus/bus.js';
export { BusError } from './bus/bus-error.js';
export { CoreBus } from './bus/core-bus.js';
export type { InterruptLine, Peripheral } from './bus/peripheral.js';
export type { Sdram } from './bus/sdram.js';
export { ByteBuffer } from './byte-buffer.js';
export { Ixp4xx, type ChipOptions, type Fault } from './chip.js';
export { FCS_BYTES, hasGoodFcs, MAX_FRAME_BYTES, MIN_FRAME_BYTES, withFcs } from './blocks/mac/frame.js';
export type { Mac, MiiObserver } from './blocks/mac/mac.js';
export type { Mdio } from './blocks/mac/mdio.js';
export type { EthernetQueueRole, NpeTraffic } from './blocks/mac/npe-traffic.js';
export { Transmitter, type TransmitResult } from './blocks/mac/transmitter.js';
export type { Carrier, MdioDevice, Wire, WireEnd } from './blocks/mac/wire.js';
export { hex } from './hex.js';
export { CostedCore } from './hosted-core/costed-core.js';
export { HostedCore } from './hosted-core/hosted-core.js';
export type { HssLine, HssPort } from './blocks/hss/port.js';
export { npeMessageName } from './microcode/message-names.js';
export type { Npe } from './blocks/npe/npe.js';
export { findPart, Fuse, isIxp43x, PART_NAMES, type Part, type PartName } from './parts.js';
export { Random } from './random.js';
export { crc32, logLine, nextTurn } from './runtime/shared.js';
export { Clock, END_OF_TIME, type Alarm, type Duration, type Task } from './time/clock.js';
export type { Gpio } from './blocks/gpio/gpio.js';
export type { ErrorInjector } from './blocks/parity/error-injector.js';
export { characterNanoseconds, decodeCharacter, encodeCharacter, type SerialFormat } from './blocks/uart/character.js';
export type { I2c } from './blocks/i2c/i2c.js';
export type { I2cBus, I2cDevice } from './blocks/i2c/i2c-bus.js';
export type { PciBus } from './blocks/pci/pci-bus.js';
export type { PciConnection, PciDevice, PciHeader, PciRegion } from './blocks/pci/pci-device.js';
export type { SpiDevice, Ssp } from './blocks/ssp/ssp.js';
export type { SerialEnd, Uart } from './blocks/uart/uart.js';
export type { UsbHandshake, UsbPacket } from './blocks/usb/endpoint.js';
export type { Udc } from './blocks/usb/udc.js';

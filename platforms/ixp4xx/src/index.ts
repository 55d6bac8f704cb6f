/**
 * The silicon of the IXP42x and IXP46x: the clock, the bus, and every block on it.
 *
 * @module ixp4xx
 */
export { Cell, CELL_BYTES, isOamHeader } from './atm/cell.js';
export { AAL5_CRC_START, aal5Crc, hecOf } from './atm/checksums.js';
export type { Utopia, UtopiaPhy } from './atm/utopia.js';
export type { ChipSelectOptions, ChipSelects, ExpansionDevice } from './blocks/chip-selects.js';
export type { ExpansionBus } from './blocks/expansion-bus.js';
export { Interrupt, type InterruptController } from './blocks/interrupt-controller.js';
export type { Queue } from './blocks/queue.js';
export type { QueueManager } from './blocks/queue-manager.js';
export type { Bus, Mapping } from './bus/bus.js';
export { BusError } from './bus/bus-error.js';
export { CoreBus } from './bus/core-bus.js';
export type { InterruptLine, Peripheral } from './bus/peripheral.js';
export type { Sdram } from './bus/sdram.js';
export { ByteBuffer } from './byte-buffer.js';
export { Ixp4xx, type ChipOptions, type Fault } from './chip.js';
export { FCS_BYTES, hasGoodFcs, MAX_FRAME_BYTES, MIN_FRAME_BYTES, withFcs } from './ethernet/frame.js';
export type { Mac, MiiObserver } from './ethernet/mac.js';
export type { Mdio } from './ethernet/mdio.js';
export type { EthernetQueueRole, NpeTraffic } from './ethernet/npe-traffic.js';
export { Transmitter, type TransmitResult } from './ethernet/transmitter.js';
export type { Carrier, MdioDevice, Wire, WireEnd } from './ethernet/wire.js';
export { hex } from './hex.js';
export { HostedCore } from './hosted-core.js';
export type { HssLine, HssPort } from './hss/port.js';
export { npeMessageName } from './npe/message-names.js';
export type { Npe } from './npe/npe.js';
export { findPart, Fuse, PART_NAMES, type Part, type PartName } from './parts.js';
export { Random } from './random.js';
export { Clock, END_OF_TIME, type Alarm, type Duration, type Task } from './time/clock.js';
export type { Gpio } from './blocks/gpio.js';
export type { ErrorInjector } from './monitors/error-injector.js';
export { characterNanoseconds, decodeCharacter, encodeCharacter, type SerialFormat } from './serial/character.js';
export type { I2c } from './serial/i2c.js';
export type { I2cBus, I2cDevice } from './serial/i2c-bus.js';
export type { SpiDevice, Ssp } from './serial/ssp.js';
export type { SerialEnd, Uart } from './serial/uart.js';
export type { UsbHandshake, UsbPacket } from './usb/endpoint.js';
export type { Udc } from './usb/udc.js';

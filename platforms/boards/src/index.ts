/**
 * The IXDP425 and IXDP465 development boards: the chip, and whatever is on the other end of its wires.
 *
 * @module boards
 */
export { Clock, type Duration, type PartName } from '@ixp400/ixp4xx';
export { segmentAal5, type Aal5Pdu } from './atm/aal5.js';
export type { AdslLoopRates, AdslModem } from './atm/adsl-modem.js';
export type { AtmLine, AtmLineRates, CellListener } from './atm/atm-line.js';
export type { CellSource } from './atm/cell-sender.js';
export type { Board, BoardOptions } from './board.js';
export type { Cable } from './ethernet/cable.js';
export type { Impairments } from './ethernet/impairment.js';
export type { EthernetJack } from './ethernet/jack.js';
export type { LinkMode, LinkOffer } from './ethernet/link-mode.js';
export type { Phy } from './ethernet/phy.js';
export type { FrameSource, StationCounters } from './ethernet/station.js';
export { TrafficGenerator, type TrafficOptions } from './ethernet/traffic-generator.js';
export type { BootFlash } from './flash/boot-flash.js';
export type { HssJack } from './hss/jack.js';
export type { HssLineSource } from './hss/line-interface.js';
export { createBoard, Ixdp425, Ixdp465 } from './models.js';
export type { I2cDevice, SpiDevice } from '@ixp400/ixp4xx';
export type { Eeprom } from './serial/eeprom.js';
export type { SerialPort } from './serial/serial-port.js';
export type { SpiBus } from './serial/spi-bus.js';
export { SpiFlash } from './serial/spi-flash.js';
export { RndisHost } from './usb/rndis-host.js';
export type { UsbRequest, UsbResult } from './usb/transfer.js';
export type { UsbControlRequest, UsbDescriptors, UsbHost } from './usb/usb-host.js';

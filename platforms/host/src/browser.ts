// What a browser gets of the package: all that needs no file system and no socket.
export { CaptureReader } from './capture/capture-reader.js';
export { CaptureWriter, type CaptureFormat } from './capture/capture-writer.js';
export { EthernetAdapter } from './capture/decode/ethernet-adapter.js';
export { EthernetContents } from './capture/decode/ethernet-contents.js';
export { LinkDecoder } from './capture/decode/link-decoder.js';
export { LinkFrame, type LinkFault, type Medium } from './capture/decode/link-frame.js';
export { WlanReceiver, type WlanFault, type WlanPacket } from './capture/decode/wlan-receiver.js';
export { LinkType } from './capture/link-types.js';
export { CaptureRecord } from './capture/record.js';
export { InputStream, type InputOptions } from './files/input-stream.js';
export { MemoryOutput, type ByteSink } from './files/memory-output.js';
export { InputError, printable, systemError } from './input-error.js';
export { RealTimePort, type RealTimePortOptions } from './real-time-port.js';

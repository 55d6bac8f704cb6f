import { Buffer } from '#xscale/bytes';
import type { XScaleCore } from '../core.js';
import type { StopReason } from '../runner.js';
import type { Watchpoint } from '../system/watchpoints.js';
import { NAMED_REGISTERS } from './named-registers.js';
import { PacketReader, PACKET_BYTES, frame } from './packets.js';

const REGISTER_TYPES: Readonly<Record<string, string | undefined>> = { sp: 'data_ptr', pc: 'code_ptr' };
const FEATURES = { core: 'org.gnu.gdb.arm.core', banked: 'ixp400.banked', system: 'ixp400.cp15' };
/** These go in one packet, and GDB asks for the others one by one. */
const CORE_REGISTERS = NAMED_REGISTERS.filter(({ group }) => group === 'core');
const TARGET = `<?xml version="1.0"?><target><architecture>xscale</architecture>${Object.entries(FEATURES)
  .map(([group, name]) => `<feature name="${name}">${describeRegisters(group)}</feature>`)
  .join('')}</target>`;

/** By the number in a Z packet, with the word for each in a stop reply. */
const WATCH_KINDS: Readonly<Record<string, Watchpoint['kind'] | undefined>> = { 2: 'write', 3: 'read', 4: 'access' };
const WATCH_REPLIES = { write: 'watch', read: 'rwatch', access: 'awatch' };
const MOST_WATCHPOINTS = 64;
const OUTPUT_BYTES = 512;

function describeRegisters(wanted: string): string {
  const grouping = wanted === 'core' ? '' : ` group="${wanted}" save-restore="no"`;
  return NAMED_REGISTERS.filter(({ group }) => group === wanted)
    .map(({ name }) => `<reg name="${name}" bitsize="32" type="${REGISTER_TYPES[name] ?? 'int'}"${grouping}/>`)
    .join('');
}

const INTERRUPTED = 'S02';
const TRAPPED = 'S05';
const STOP_REPLIES: Readonly<Record<StopReason, string>> = { breakpoint: TRAPPED, halted: 'S11', reset: 'S06' };
const BAD_ADDRESS = 'E0e';
const MALFORMED = 'E16';
const UNSUPPORTED = '';

/** What a stub tells its owner. */
export interface GdbStubEvents {
  /** Takes bytes for GDB. */
  send(bytes: Uint8Array): void;
  /** GDB has detached, which leaves the core running, or has killed the program, which leaves it stopped. */
  ended(how: 'detached' | 'killed'): void;
  /** Answers what the user has typed after GDB's `monitor`. Without it, that command is not supported. */
  monitor?(line: string): string;
}

/** Serves one connection of GDB's remote protocol. It stops the core, and takes over its `onStop`, until it ends. */
export class GdbStub {
  readonly #core: XScaleCore;
  readonly #events: GdbStubEvents;
  readonly #reader: PacketReader;
  readonly #ownersOnStop: XScaleCore['onStop'];
  readonly #breakpoints = new Set<number>();
  /** By the rest of the packet that set each. */
  readonly #watchpoints = new Map<string, Watchpoint>();
  /** Whether GDB has set the PC since the core stopped. */
  #jumped = false;
  #lastStop = TRAPPED;
  #ended = false;

  constructor(core: XScaleCore, events: GdbStubEvents) {
    this.#core = core;
    this.#events = events;
    this.#reader = new PacketReader({
      packet: (text) => this.#serve(text),
      damaged: () => events.send(Buffer.from('-')),
      interrupt: () => {
        if (core.running) this.#stopped(INTERRUPTED);
      },
    });
    this.#ownersOnStop = core.onStop;
    core.onStop = (reason) => this.#stopped(reason === 'breakpoint' ? this.#trapReply() : STOP_REPLIES[reason]);
    core.stop();
  }

  /** Takes bytes from GDB. */
  receive(bytes: Uint8Array): void {
    for (const byte of bytes) if (!this.#ended) this.#reader.take(byte);
  }

  /** Removes its breakpoints and lets the core run, as when GDB detaches. Call it when the connection is lost. */
  detach(): void {
    this.#end('detached');
  }

  #end(how: 'detached' | 'killed'): void {
    if (this.#ended) return;
    this.#ended = true;
    for (const address of this.#breakpoints) this.#core.setBreakpoint(address, false);
    if (this.#watchpoints.size > 0) this.#core.setWatchpoints([]);
    this.#core.onStop = this.#ownersOnStop;
    if (how === 'detached') this.#core.start();
    this.#events.ended(how);
  }

  #trapReply(): string {
    const met = this.#core.watchpointMet;
    return met ? `T05${WATCH_REPLIES[met.kind]}:${met.address.toString(16)};` : TRAPPED;
  }

  #stopped(reply: string): void {
    this.#jumped = false;
    this.#core.stop();
    this.#lastStop = reply;
    this.#events.send(frame(reply));
  }

  #serve(packet: string): void {
    this.#events.send(Buffer.from('+'));
    // There is one thread, so the first action is the only one; and there are no signals to deliver.
    const action = /^(?:vCont;)?([cs])/i.exec(packet)?.[1];
    if (action) this.#resume(action.toLowerCase() === 's', numberIn(/^[cs](.*)/.exec(packet)?.[1]));
    else if (packet === 'k') this.#end('killed');
    else this.#events.send(frame(this.#answer(packet)));
    if (packet.startsWith('D')) this.#end('detached');
  }

  #resume(stepping: boolean, address: number): void {
    const core = this.#core;
    core.stop();
    if (!Number.isNaN(address)) core.registers.pc = address;
    if (stepping) {
      core.step();
      this.#stopped(this.#trapReply());
    } else if ((this.#jumped || !Number.isNaN(address)) && this.#breakpoints.has(core.registers.pc)) {
      this.#stopped(TRAPPED);
    } else {
      core.start();
    }
  }

  #answer(packet: string): string {
    const [first, second, third] = packet.slice(1).split(/[,:=]/) as (string | undefined)[];
    switch (packet[0]) {
      case '?':
        return this.#lastStop;
      case 'g':
        return CORE_REGISTERS.map((_, index) => this.#readRegister(index)).join('');
      case 'G':
        return this.#writeRegisters(packet.slice(1));
      case 'p':
        return numberIn(first) < NAMED_REGISTERS.length ? this.#readRegister(numberIn(first)) : MALFORMED;
      case 'P':
        return this.#writeRegister(numberIn(first), second);
      case 'm':
        return this.#readMemory(numberIn(first), numberIn(second));
      case 'M':
        return this.#writeMemory(numberIn(first), numberIn(second), third);
      case 'Z':
      case 'z':
        if (first === '0' || first === '1') return this.#setBreakpoint(numberIn(second), packet[0] === 'Z');
        return this.#setWatchpoint(packet, WATCH_KINDS[Number(first)], numberIn(second), numberIn(third));
      case 'H':
      case 'D':
        return 'OK';
      default:
        return packet.startsWith('qRcmd,') ? this.#monitor(second) : query(packet);
    }
  }

  #readRegister(index: number): string {
    const { bigEndian } = this.#core;
    const bytes = Buffer.alloc(4);
    bytes.writeUInt32BE(NAMED_REGISTERS[index].read(this.#core));
    return (bigEndian ? bytes : bytes.reverse()).toString('hex');
  }

  #writeRegister(index: number, digits = ''): string {
    if (!(index < NAMED_REGISTERS.length) || !/^[\da-f]{8}$/i.test(digits)) return MALFORMED;
    const { bigEndian } = this.#core;
    const bytes = Buffer.from(digits, 'hex');
    const value = bigEndian ? bytes.readUInt32BE() : bytes.readUInt32LE();
    NAMED_REGISTERS[index].write(this.#core, value);
    this.#jumped ||= NAMED_REGISTERS[index].name === 'pc';
    return 'OK';
  }

  #writeRegisters(digits: string): string {
    const values = digits.match(/[\da-f]{8}/gi) ?? [];
    if (values.length !== CORE_REGISTERS.length) return MALFORMED;
    values.forEach((value, index) => this.#writeRegister(index, value));
    return 'OK';
  }

  #readMemory(address: number, length: number): string {
    if (Number.isNaN(address + length)) return MALFORMED;
    return (
      Buffer.from(this.#core.readMemory(address, Math.min(length, PACKET_BYTES / 2))).toString('hex') || BAD_ADDRESS
    );
  }

  #writeMemory(address: number, length: number, digits = ''): string {
    const bytes = Buffer.from(digits, 'hex');
    if (Number.isNaN(address) || bytes.length !== length) return MALFORMED;
    return this.#core.writeMemory(address, bytes) === length ? 'OK' : BAD_ADDRESS;
  }

  #monitor(digits = ''): string {
    const answer = this.#events.monitor?.(Buffer.from(digits, 'hex').toString());
    if (answer === undefined) return UNSUPPORTED;
    const bytes = Buffer.from(answer);
    for (let at = 0; at < bytes.length; at += OUTPUT_BYTES)
      this.#events.send(frame(`O${bytes.toString('hex', at, at + OUTPUT_BYTES)}`));
    return 'OK';
  }

  #setWatchpoint(packet: string, kind: Watchpoint['kind'] | undefined, address: number, length: number): string {
    if (kind === undefined) return UNSUPPORTED;
    if (packet.startsWith('z')) this.#watchpoints.delete(packet.slice(1));
    else if (!(address >= 0 && length > 0) || this.#watchpoints.size === MOST_WATCHPOINTS) return MALFORMED;
    else this.#watchpoints.set(packet.slice(1), { address, length, kind });
    this.#core.setWatchpoints([...this.#watchpoints.values()]);
    return 'OK';
  }

  #setBreakpoint(address: number, wanted: boolean): string {
    if (Number.isNaN(address)) return MALFORMED;
    this.#core.setBreakpoint(address, wanted);
    if (wanted) this.#breakpoints.add(address);
    else this.#breakpoints.delete(address);
    return 'OK';
  }
}

function query(packet: string): string {
  if (packet.startsWith('qSupported'))
    return `PacketSize=${PACKET_BYTES.toString(16)};qXfer:features:read+;vContSupported+`;
  if (packet.startsWith('qAttached')) return '1';
  if (packet === 'vCont?') return 'vCont;c;C;s;S';
  const range = /^qXfer:features:read:target\.xml:([\da-f]+),([\da-f]+)$/.exec(packet);
  if (!range) return UNSUPPORTED;
  const start = numberIn(range[1]);
  const end = start + numberIn(range[2]);
  return (end < TARGET.length ? 'm' : 'l') + TARGET.slice(start, end);
}

/** NaN if the field is not a 32-bit number in hex. */
function numberIn(field = ''): number {
  return /^0*[\da-f]{1,8}$/i.test(field) ? parseInt(field, 16) : NaN;
}

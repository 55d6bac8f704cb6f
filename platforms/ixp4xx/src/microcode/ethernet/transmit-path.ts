import type { Queue } from '../../blocks/queue-manager/queue.js';
import type { Sdram } from '../../bus/sdram.js';
import { hex } from '../../hex.js';
import type { Microcode } from '../microcode.js';
import type { Alarm, Task } from '../../time/clock.js';
import { FCS_BYTES, HEADER_BYTES, MAX_FRAME_BYTES, MIN_FRAME_BYTES } from '../../blocks/mac/frame.js';
import type { Mac } from '../../blocks/mac/mac.js';
import type { TransmitResult } from '../../blocks/mac/transmitter.js';
import { Converter } from './conversion.js';
import {
  CARRIER_SENSE_ERRORS,
  DEFERRED,
  EXCESSIVE_COLLISIONS,
  LATE_COLLISION,
  MAC_TRANSMIT_ERRORS,
  MULTIPLE_COLLISIONS,
  PASS,
  SINGLE_COLLISION,
  SUBMITTED,
  TX_LARGE_FRAME,
  TX_VLAN_ID,
} from '../../blocks/mac/npe-counters.js';
import {
  BUFFER_LENGTH,
  DATA,
  DESCRIPTOR_BYTES,
  ENTRY_ADDRESS,
  ENTRY_PRIORITY,
  FLAG_TAG_MODE,
  FLAG_TAG_OVERRIDE,
  FLAG_TAGGED,
  FLAG_VLAN_ENABLE,
  FLAGS,
  FRAME_LENGTH,
  LINK_MASK,
  LINK_STATION,
  NEXT,
  QOS_AND_TAG,
  VLAN_TAG,
} from './descriptor.js';
import { FrameEditor, TAG_BYTES, TYPE_OFFSET } from './frame-editor.js';
import { VLAN_ID_MASK, type PortState } from './port-state.js';
import { FIRST_TX_QUEUE, TX_DONE_QUEUE } from './queues.js';
import type { ReceivePath } from './receive-path.js';

/** How many frames an image with QoS takes in, to send the most urgent first (guide p. 135). */
const INTERNAL_QUEUE = 64;
const NONE = -1;
/** Intel's driver flushes a port by resubmitting a frame from TxDone, and needs the core to get out in between. */
const LOOPBACK_NANOSECONDS = 5000;
const LOOPBACK_NANOSECONDS_PER_BYTE = 5;

const FAILURES = {
  'no-carrier': CARRIER_SENSE_ERRORS,
  'late-collision': LATE_COLLISION,
  'excessive-collisions': EXCESSIVE_COLLISIONS,
} as const;

/** From the Tx queue to the MAC, and the buffer back to TxDone. The buffer itself is never changed. */
export class TransmitPath {
  readonly wake: Task;
  readonly #microcode: Microcode;
  readonly #state: PortState;
  readonly #mac: Mac;
  readonly #receivePath: ReceivePath;
  readonly #sdram: Sdram;
  readonly #txQueue: Queue;
  readonly #doneQueue: Queue;
  readonly #npeIndex: number;
  readonly #editor: FrameEditor;
  readonly #converter: Converter;
  readonly #loopedBack: Alarm;
  readonly #waitingHeaders = new Int32Array(INTERNAL_QUEUE);
  readonly #waitingClasses = new Uint8Array(INTERNAL_QUEUE);
  #waiting = 0;
  /** The header of the frame that is on its way or, once that is done, waits for room in TxDone. */
  #current = NONE;
  #sending = false;

  constructor(microcode: Microcode, state: PortState, mac: Mac, receivePath: ReceivePath) {
    this.wake = microcode.hardware.clock.createTask(this.#work);
    this.#microcode = microcode;
    this.#state = state;
    this.#mac = mac;
    this.#receivePath = receivePath;
    this.#sdram = microcode.hardware.sdram;
    this.#npeIndex = microcode.npe.index;
    this.#editor = new FrameEditor(this.#sdram.npeBuffer(microcode.npe.index));
    this.#txQueue = microcode.readQueue(FIRST_TX_QUEUE + microcode.npe.index, this.wake);
    this.#doneQueue = microcode.writeQueue(TX_DONE_QUEUE, this.wake);
    this.#converter = new Converter(state);
    this.#loopedBack = microcode.createAlarm(() => {
      this.#receivePath.loopBack(this.#editor.frame);
      this.#sending = false;
      this.wake.post();
    });
  }

  transmitted(result: TransmitResult): void {
    const { collisions, deferred } = this.#mac.carrier;
    if (result !== 'sent' || collisions > 0 || deferred) this.#countTrouble(result, collisions);
    this.#sending = false;
    this.wake.post();
  }

  #countTrouble(result: TransmitResult, collisions: number): void {
    const { counters } = this.#state;
    if (result !== 'sent') counters[FAILURES[result]]++;
    else if (collisions > 0) counters[collisions === 1 ? SINGLE_COLLISION : MULTIPLE_COLLISIONS]++;
    else counters[DEFERRED]++;
  }

  /** It has the guard of a microcode's task written out, which spares each frame four calls. */
  readonly #work = (): void => {
    const microcode = this.#microcode;
    const state = this.#state;
    if (!microcode.running) {
      microcode.defer(this.#work);
      return;
    }
    try {
      while (!this.#sending) {
        if (this.#current !== NONE) {
          if (this.#doneQueue.full) return;
          microcode.put(this.#doneQueue, this.#current | this.#npeIndex);
          this.#current = NONE;
        }
        if (!state.loopback && !this.#mac.canTransmit) return;
        if (state.hasVlan) this.#current = this.#takeMostUrgent();
        else if (!this.#txQueue.empty) this.#current = microcode.take(this.#txQueue) & ENTRY_ADDRESS;
        if (this.#current === NONE) return;
        const cause = this.#send(this.#current);
        state.counters[SUBMITTED]++;
        if (cause !== PASS) state.counters[cause]++;
      }
    } catch (error) {
      microcode.crash(error);
    }
  };

  #takeMostUrgent(): number {
    const headers = this.#waitingHeaders;
    const classes = this.#waitingClasses;
    while (this.#waiting < INTERNAL_QUEUE && !this.#txQueue.empty) {
      const entry = this.#microcode.take(this.#txQueue);
      const header = entry & ENTRY_ADDRESS;
      const hasClass = this.#sdram.read16(header + FLAGS) & FLAG_VLAN_ENABLE;
      // The release's header puts the priority in the entry, and the guide's Table 19 in the buffer. The higher counts.
      classes[this.#waiting] = Math.max(entry & ENTRY_PRIORITY, hasClass ? this.#sdram.read8(header + QOS_AND_TAG) : 0);
      headers[this.#waiting++] = header;
    }
    if (this.#waiting === 0) return NONE;

    let best = 0;
    for (let index = 1; index < this.#waiting; index++) if (classes[index] > classes[best]) best = index;
    const header = headers[best];
    headers.copyWithin(best, best + 1, this.#waiting);
    classes.copyWithin(best, best + 1, this.#waiting--);
    return header;
  }

  #send(header: number): number {
    const state = this.#state;
    const editor = this.#editor;
    let cause = this.#gather(header);
    if (cause === PASS && state.loopback) return this.#loopBack();
    if (cause === PASS && state.hasVlan) cause = this.#edit(header);
    if (cause !== PASS) return cause;

    const mac = this.#mac;
    if (editor.length + (mac.appendsFcs ? FCS_BYTES : 0) > state.maxTxBytes) return TX_LARGE_FRAME;
    if (editor.length < MIN_FRAME_BYTES && mac.pads) editor.padTo(MIN_FRAME_BYTES);
    this.#sending = true;
    mac.transmit(editor.frame);
    return PASS;
  }

  #loopBack(): number {
    this.#sending = true;
    this.#loopedBack.after(LOOPBACK_NANOSECONDS + LOOPBACK_NANOSECONDS_PER_BYTE * this.#editor.length);
    return PASS;
  }

  #gather(first: number): number {
    const sdram = this.#sdram;
    // Nearly every frame is one buffer. Where nobody counts the accesses, its two lengths are read as one word.
    const words = sdram.plainWordsAt(first, DESCRIPTOR_BYTES);
    if (words === undefined) return this.#gatherChain(first);
    const lengths = words.getInt32(first + BUFFER_LENGTH);
    const length = lengths & 0xffff;
    if (length === 0 || length > MAX_FRAME_BYTES || lengths >>> 16 < length) return this.#gatherChain(first);
    this.#editor.loadFrom(sdram, words.getInt32(first + DATA), length);
    return PASS;
  }

  #gatherChain(first: number): number {
    const sdram = this.#sdram;
    const editor = this.#editor;
    const length = sdram.read16(first + FRAME_LENGTH);
    if (length > MAX_FRAME_BYTES) return TX_LARGE_FRAME;

    editor.length = 0;
    // Every buffer up to the frame's end must hold something, so even a chain that loops comes to an end.
    for (let header = first; header !== 0; header = sdram.read32(header + NEXT)) {
      const part = Math.min(sdram.read16(header + BUFFER_LENGTH), length - editor.length);
      if (part === 0) break;
      editor.appendFrom(sdram, sdram.read32(header + DATA), part);
      if (editor.length === length) return PASS;
    }
    this.#microcode.fault(`the frame at ${hex(first)} claims ${length} bytes, and its buffers hold ${editor.length}`);
    return MAC_TRANSMIT_ERRORS;
  }

  /** Conversion from 802.11, and then the egress rules of the guide's Table 28. */
  #edit(header: number): number {
    const state = this.#state;
    const editor = this.#editor;
    let flags = this.#sdram.read16(header + FLAGS);
    if (state.converts && (flags & LINK_MASK) >= LINK_STATION) {
      if (!this.#converter.toWired(editor, flags & LINK_MASK)) return MAC_TRANSMIT_ERRORS;
      flags &= ~FLAG_TAGGED;
    }
    if (!(flags & FLAG_VLAN_ENABLE)) return PASS;

    const tag = this.#sdram.read16(header + VLAN_TAG);
    const isTagged = (flags & FLAG_TAGGED) !== 0;
    if (!state.isMember(tag & VLAN_ID_MASK)) return TX_VLAN_ID;
    if (editor.length < HEADER_BYTES + (isTagged ? TAG_BYTES : 0)) return MAC_TRANSMIT_ERRORS;
    const wantsTag = flags & FLAG_TAG_OVERRIDE ? (flags & FLAG_TAG_MODE) !== 0 : state.tagsOnEgress(tag & VLAN_ID_MASK);
    if (wantsTag && isTagged) editor.set16(TYPE_OFFSET + 2, tag);
    else if (wantsTag) editor.insertTag(tag);
    else if (isTagged) editor.removeTag();
    return PASS;
  }
}

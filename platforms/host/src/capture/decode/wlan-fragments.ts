import { joinBytes } from '../../files/join-bytes.js';

/** The longest MPDU that IEEE 802.11 allows. */
const LONGEST_BODY = 11_454;
const MOST_PACKETS = 64;
/** A sequence number comes round again, so a packet's fragments must come within this time of its first. */
const LIFETIME_SECONDS = 30;

export type FragmentFault = 'wlanFragmentMissing' | 'wlanFragmentRepeated' | 'wlanTooLong';

export interface Fragment {
  /** The same for all of a packet's fragments, and for no other's. */
  packet: string;
  /** 0 to 15. */
  index: number;
  isLast: boolean;
  isRetry: boolean;
  body: Uint8Array;
  seconds: number;
}

interface Assembly {
  parts: Map<number, Uint8Array>;
  count: number | undefined;
  bytes: number;
  seconds: number;
  /** It is kept once it has been given out or given up, to know the stragglers by. */
  state: 'open' | 'whole' | 'abandoned';
}

/** Puts 802.11 fragments together, in whatever order they come. A packet that never becomes whole is one fault. */
export class WlanFragments {
  readonly #assemblies = new Map<string, Assembly>();
  readonly #onFault: (fault: FragmentFault) => void;

  constructor(onFault: (fault: FragmentFault) => void) {
    this.#onFault = onFault;
  }

  /** Gives the packet's body, if this fragment completes it. */
  add(fragment: Fragment): Uint8Array | undefined {
    const { index, body } = fragment;
    const assembly = this.#assemblyFor(fragment);
    const { parts, state } = assembly;
    if (state === 'abandoned') return undefined;
    if (state === 'whole' || parts.has(index)) {
      this.#onFault('wlanFragmentRepeated');
      return undefined;
    }
    if ((assembly.bytes += body.length) > LONGEST_BODY) {
      assembly.state = 'abandoned';
      this.#onFault('wlanTooLong');
      return undefined;
    }
    parts.set(index, new Uint8Array(body));
    if (fragment.isLast) assembly.count = index + 1;
    const inOrder = Array.from({ length: assembly.count ?? 0 }, (_, each) => parts.get(each));
    if (inOrder.length === 0 || !inOrder.every((part) => part !== undefined)) return undefined;
    assembly.state = 'whole';
    return joinBytes(inOrder);
  }

  /** Gives up on all that are not whole. */
  finish(): void {
    for (const packet of this.#assemblies.keys()) this.#forget(packet);
  }

  #assemblyFor({ packet, index, isRetry, body, seconds }: Fragment): Assembly {
    const known = this.#assemblies.get(packet);
    if (known) {
      const earlier = known.parts.get(index);
      const isAnother = earlier && (differ(earlier, body) || (known.state === 'whole' && !isRetry));
      if (!isAnother && Math.abs(seconds - known.seconds) <= LIFETIME_SECONDS) return known;
      this.#forget(packet);
    } else if (this.#assemblies.size === MOST_PACKETS) {
      const all = [...this.#assemblies];
      this.#forget((all.find(([, { state }]) => state !== 'open') ?? all[0])[0]);
    }
    const assembly: Assembly = { parts: new Map(), count: undefined, bytes: 0, seconds, state: 'open' };
    this.#assemblies.set(packet, assembly);
    return assembly;
  }

  #forget(packet: string): void {
    if (this.#assemblies.get(packet)?.state === 'open') this.#onFault('wlanFragmentMissing');
    this.#assemblies.delete(packet);
  }
}

function differ(one: Uint8Array, other: Uint8Array): boolean {
  return one.length !== other.length || one.some((byte, at) => byte !== other[at]);
}

// The flattened device tree, as chapter 5 of the Devicetree Specification has it.
import { Buffer } from '#xscale/bytes';
import { ImageError } from './image-error.js';
import { mismatch, recognize } from './recognize.js';

const MAGIC = 0xd00dfeed;
const HEADER_BYTES = 40;
const VERSION = 17;
const OLDEST_VERSION = 16;
const RESERVATION_BYTES = 16;
const Token = { BeginNode: 1, EndNode: 2, Property: 3, Nop: 4, End: 9 } as const;
/** Linux reads no deeper. */
const MOST_DEPTH = 64;

/** A node of a device tree. */
export interface TreeNode {
  /** With its unit address, as in `serial@c8000000`. The root's is empty. */
  readonly name: string;
  /** Each value as the file has it: big-endian words, or strings that end with a zero. */
  readonly properties: Map<string, Uint8Array>;
  /** The nodes within it, in the file's order. */
  readonly children: TreeNode[];
}

export interface DeviceTree {
  readonly root: TreeNode;
  /** The memory reservations, with the empty one that ends them. */
  readonly reservations: Buffer;
}

/** Big-endian words, as a property holds numbers. */
export function cells(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => bytes.writeUInt32BE(value, 4 * index));
  return bytes;
}

/** The strings in one of a node's properties. */
export function stringsOf(node: TreeNode, property: string): string[] {
  return new TextDecoder().decode(node.properties.get(property)).split('\0').slice(0, -1);
}

/**
 * Reads a compiled device tree.
 *
 * @param file - A `.dtb`, of format version 16 or later. The result's values are views of it.
 * @returns Its root node.
 * @throws {@link ImageError} if it is damaged, or is something else.
 */
export function readDeviceTree(file: Uint8Array): TreeNode {
  return parseDeviceTree(file).root;
}

export function parseDeviceTree(file: Uint8Array): DeviceTree {
  const kind = recognize(file);
  if (kind === 'device tree source') refuse('it is device tree source; compile it with dtc');
  if (kind !== 'a device tree') refuse(mismatch(file, 'a device tree'));
  const all = Buffer.from(file.buffer, file.byteOffset, file.length);
  if (all.length < HEADER_BYTES) refuse('it ends within its header; copy it again');
  const [size, structure, strings, reserved, version] = [4, 8, 12, 16, 20].map((at) => all.readUInt32BE(at));
  if (size > all.length) refuse(`it has ${all.length} of its ${size} bytes; copy it again`);
  if (version < OLDEST_VERSION) refuse(`its format is version ${version}; compile it with a newer dtc`);
  const blob = all.subarray(0, size);
  return { root: new Reader(blob, structure, strings).root(), reservations: reservationsAt(blob, reserved) };
}

export function flattenDeviceTree({ root, reservations }: DeviceTree): Buffer {
  const offsets = new Map<string, number>();
  const names: Buffer[] = [];
  let namesBytes = 0;
  const offsetOf = (name: string): number => {
    const offset = offsets.get(name) ?? namesBytes;
    if (offset < namesBytes) return offset;
    offsets.set(name, offset);
    names.push(Buffer.from(`${name}\0`, 'latin1'));
    namesBytes += name.length + 1;
    return offset;
  };
  const flatten = ({ name, properties, children }: TreeNode): Buffer[] => [
    cells(Token.BeginNode),
    padded(Buffer.from(`${name}\0`, 'latin1')),
    ...[...properties].flatMap(([key, value]) => [cells(Token.Property, value.length, offsetOf(key)), padded(value)]),
    ...children.flatMap(flatten),
    cells(Token.EndNode),
  ];
  const structure = Buffer.concat([...flatten(root), cells(Token.End)]);
  const structureAt = HEADER_BYTES + reservations.length;
  const namesAt = structureAt + structure.length;
  const places = cells(MAGIC, namesAt + namesBytes, structureAt, namesAt, HEADER_BYTES);
  const rest = cells(VERSION, OLDEST_VERSION, 0, namesBytes, structure.length);
  return Buffer.concat([places, rest, reservations, structure, ...names]);
}

function padded(bytes: Uint8Array): Buffer {
  return Buffer.concat([bytes], (bytes.length + 3) & ~3);
}

function reservationsAt(blob: Buffer, start: number): Buffer {
  for (let at = start; at + RESERVATION_BYTES <= blob.length; at += RESERVATION_BYTES) {
    if (blob.subarray(at, at + RESERVATION_BYTES).every((byte) => byte === 0))
      return blob.subarray(start, at + RESERVATION_BYTES);
  }
  return refuse('it is damaged: its memory reservations have no end');
}

class Reader {
  readonly #blob: Buffer;
  readonly #strings: number;
  #at: number;

  constructor(blob: Buffer, structure: number, strings: number) {
    this.#blob = blob;
    this.#at = structure;
    this.#strings = strings;
  }

  root(): TreeNode {
    if (this.#token() !== Token.BeginNode) this.#damaged('it has no root node');
    const root = this.#node(0);
    if (this.#token() !== Token.End) this.#damaged('something follows the root node');
    return root;
  }

  #node(depth: number): TreeNode {
    if (depth > MOST_DEPTH) this.#damaged('its nodes lie too deep');
    const node: TreeNode = { name: this.#text(this.#at), properties: new Map(), children: [] };
    this.#take(node.name.length + 1);
    for (let token = this.#token(); token !== Token.EndNode; token = this.#token()) {
      if (token === Token.BeginNode) {
        node.children.push(this.#node(depth + 1));
      } else if (token === Token.Property) {
        const length = this.#word();
        node.properties.set(this.#text(this.#strings + this.#word()), this.#take(length));
      } else {
        this.#damaged('a token is unknown');
      }
    }
    return node;
  }

  #token(): number {
    for (;;) {
      const token = this.#word();
      if (token !== Token.Nop) return token;
    }
  }

  #word(): number {
    return this.#take(4).readUInt32BE();
  }

  #take(length: number): Buffer {
    if (this.#at + length > this.#blob.length) this.#damaged('a node runs past the end');
    const bytes = this.#blob.subarray(this.#at, this.#at + length);
    this.#at += (length + 3) & ~3;
    return bytes;
  }

  #text(at: number): string {
    const end = at < this.#blob.length ? this.#blob.indexOf(0, at) : -1;
    if (end < 0) this.#damaged('a name runs past the end');
    return this.#blob.toString('latin1', at, end);
  }

  #damaged(problem: string): never {
    return refuse(`it is damaged near byte ${this.#at}: ${problem}`);
  }
}

function refuse(problem: string): never {
  throw new ImageError('deviceTree', problem);
}

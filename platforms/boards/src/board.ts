import {
  CostedCore,
  findPart,
  HostedCore,
  Ixp4xx,
  type Clock,
  type Duration,
  type ErrorInjector,
  type I2c,
} from '@ixp400/ixp4xx';
import { Osal, type RemoveListener } from '@ixp400/osal';
import { checkOptions, type WarningLog } from '@ixp400/osal/driver';
import { Assembly } from './assembly.js';
import { AdslModem } from './atm/adsl-modem.js';
import type { AtmLine } from './atm/atm-line.js';
import { BOARD_OPTIONS, checkOptionKinds, type BoardOptions } from './board-options.js';
import { checkDescription } from './check-description.js';
import type { BoardDescription } from './description.js';
import type { EthernetJack } from './ethernet/jack.js';
import { BootFlash } from './flash/boot-flash.js';
import type { HssJack } from './hss/jack.js';
import { Eeprom } from './i2c/eeprom.js';
import { Panel, type Button, type Led } from './panel/panel.js';
import type { BoardPart } from './part.js';
import { SerialPort } from './serial/serial-port.js';
import type { SpiBus } from './spi/spi-bus.js';
import { SpiFlash } from './spi/spi-flash.js';
import type { EthernetSwitch } from './switches/ethernet-switch.js';
import { UsbHost } from './usb/usb-host.js';

/** What NPE A, B and C act as when they are given code that the emulator does not know, such as Intel's. */
const DEFAULT_IMAGES = [0x00090000, 0x01000200, 0x02000200];

const creationListeners = new Set<(board: Board) => void>();

/** A chip with what surrounds it, built from a description. Asking for a part that it lacks throws a `RangeError`. */
export class Board {
  /** What it was built from. */
  readonly description: BoardDescription;
  /** The silicon. */
  readonly chip: Ixp4xx;
  /** The Ethernet sockets, by port. A port without a socket is a hole in the array; see {@link ethernetPorts}. */
  readonly ethernet: readonly EthernetJack[] & Readonly<Record<0 | 1 | 2, EthernetJack>>;
  /**
   * The terminals on the two UARTs, under the names that Intel's manual gives them.
   *
   * | Name | UART | Registers | `ixp400 boot` |
   * | --- | --- | --- | --- |
   * | `fast` | 0 | 0xc8000000 | `--uart 0` |
   * | `console` | 1 | 0xc8001000 | `--uart 1` |
   *
   * The names say nothing of where software prints. Much firmware has its console on UART 0, so look on `fast` if
   * `console` stays silent.
   */
  readonly serial: Readonly<Record<'fast' | 'console', SerialPort>>;
  /** The computer on the USB cable. */
  readonly usb: UsbHost;
  /** The ATM lines, by their PHYs' addresses on the UTOPIA bus. */
  readonly atm: readonly AtmLine[] & Readonly<Record<0, AtmLine>>;
  /** The HSS sockets, by port. A part without HSS has none. */
  readonly hss: readonly HssJack[] & Readonly<Record<0 | 1, HssJack>>;
  /** Its switch with the sockets behind it, if it has one. */
  readonly switch: EthernetSwitch | undefined;
  /** Its lights, by the names that its description gives them. */
  readonly leds: ReadonlyMap<string, Led>;
  /** Its buttons, likewise. */
  readonly buttons: ReadonlyMap<string, Button>;
  /** @internal Called when {@link osal} comes up. */
  readonly osalListeners: ((osal: Osal) => void)[] = [];
  readonly #panel: Panel;
  readonly #assembly: Assembly;
  readonly #options: BoardOptions;
  #osal: Osal | undefined;

  /**
   * Builds a board.
   *
   * @param description - It is not changed, and may serve any number of boards.
   * @param options - Its `chip` and `sdramMegabytes` override the description's.
   * @throws `RangeError` with the board's name and the cause, if two parts have one address or pin, the description's
   * chip lacks a port that it wires, a field is unknown, or `options.chip` is of another family.
   */
  constructor(description: BoardDescription, options: BoardOptions = {}) {
    checkDescription(description);
    checkOptionKinds(options);
    const name = options.chip ?? description.chip;
    const { sdramMegabytes = description.sdramMegabytes } = options;
    const { family } = findPart(description.chip);
    if (findPart(name).family !== family)
      throw new RangeError(`the ${description.name} takes an ${family} chip, not an ${name}`);
    const chip = new Ixp4xx({ ...options, chip: name, sdramMegabytes });
    const log: WarningLog = { log: (level, text) => chip.log(`${level}: ${text}`) };
    checkOptions(log, description.name, options, BOARD_OPTIONS);
    for (const npe of chip.npes) npe.defaultImageId = DEFAULT_IMAGES[npe.index];
    const assembly = new Assembly(chip, description, options, log);
    const flash = assembly.fitted.map(({ device }) => device).find((device) => device instanceof BootFlash);
    for (const npe of chip.npes) npe.readFlash = flash && ((): Uint8Array => flash.save());
    if (options.disk && !assembly.fitted.some(({ part }) => part.takesDisk))
      throw new RangeError(`the ${description.name} has no place for a disk`);
    const [fast, console] = chip.uarts.map((uart) => new SerialPort(chip.clock, uart));

    this.description = description;
    this.chip = chip;
    // The types name the usual ports, so that a program compiles under noUncheckedIndexedAccess, as tsc --init has it.
    this.ethernet = assembly.ethernet as Board['ethernet'] & EthernetJack[];
    this.serial = { fast, console };
    this.usb = new UsbHost(chip.clock, chip.udc);
    this.atm = assembly.atm as Board['atm'];
    this.hss = assembly.hss as Board['hss'];
    this.#assembly = assembly;
    this.#options = options;
    this.#panel = new Panel(chip.gpio, description, (part) => this.device(part));
    this.switch = assembly.switch;
    this.leds = this.#panel.leds;
    this.buttons = this.#panel.buttons;
    chip.clock.watch({ describe: () => this.#traffic() });
    for (const listener of creationListeners) listener(this);
  }

  /**
   * Tells of every board that is built from now on, by anyone in the process. It is for a tool that shows the boards of a
   * program which it did not write.
   *
   * @param listener - Called before any software has touched the board.
   * @returns What removes it.
   */
  static onCreated(listener: (board: Board) => void): RemoveListener {
    creationListeners.add(listener);
    return () => void creationListeners.delete(listener);
  }

  /** The numbers of the Ethernet ports that have a socket. */
  get ethernetPorts(): number[] {
    return Object.keys(this.ethernet).map(Number);
  }

  /** The first NOR flash. The IXDP425 has 16 MB at 0x50000000, and the IXDP465 32 MB. */
  get bootFlash(): BootFlash {
    return this.#first(BootFlash, 'NOR flash');
  }

  /** The first serial flash, which an IXP46x's synchronous serial port reaches. */
  get flash(): SpiFlash {
    return this.#first(SpiFlash, 'serial flash');
  }

  /** The first EEPROM. The development boards have it on GPIO 6 (SCL) and 7 (SDA), and on an IXP46x's I2C unit. */
  get eeprom(): Eeprom {
    return this.#first(Eeprom, 'EEPROM');
  }

  /** The ADSL modem. */
  get adsl(): AdslModem {
    return this.#first(AdslModem, 'ADSL modem');
  }

  /** The synchronous serial port's wires. Only an IXP46x has them. */
  get spi(): SpiBus {
    return this.#onIxp46x(this.#assembly.spi, 'synchronous serial port');
  }

  /** The I2C unit, with its `bus`. Only an IXP46x has it. */
  get i2c(): I2c {
    return this.#onIxp46x(this.chip.i2c, 'I2C unit');
  }

  /** Causes parity and ECC errors. Only an IXP46x has the checks. */
  get errors(): ErrorInjector {
    return this.#onIxp46x(this.chip.errors, 'parity or ECC');
  }

  /** The operating system that TypeScript software runs on. It comes up when it is first asked for. */
  get osal(): Osal {
    if (this.#osal) return this.#osal;
    const Core = this.#options.costModel ? CostedCore : HostedCore;
    const osal = new Osal(new Core(this.chip, this.#options.endian), { checks: this.#options.checks });
    this.#osal = osal;
    for (const listener of this.osalListeners) listener(osal);
    return osal;
  }

  /** Whether {@link osal} has come up. */
  get hasOsal(): boolean {
    return this.#osal !== undefined;
  }

  /** The virtual clock, which other boards may share. */
  get clock(): Clock {
    return this.chip.clock;
  }

  /**
   * Lets virtual time pass. Idle time costs nothing. Boards that share a clock all run, whichever is asked, and only
   * one run can be under way.
   *
   * @param duration - Such as `{ milliseconds: 10 }`; a bare number is refused. Without it, the run lasts until nothing
   * is left to happen, which is never while a generator without a count or a repeating timer is going.
   * @returns A promise that settles at the end. It rejects with whatever a callback or a thread throws, and with a
   * report if threads are blocked for good.
   * @throws `RangeError`, as a rejection, if the duration has no known unit, is negative, or ends beyond 104 days.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   *
   * const board = new Ixdp425();
   * board.ethernet[0].generate({ bytes: 64, count: 1000 });
   * await board.run({ milliseconds: 1 });
   * console.log(board.ethernet[0].counters.sent);
   * await board.run();
   * console.log(board.ethernet[0].counters.sent);
   * ```
   *
   * ```text
   * 148
   * 1000
   * ```
   */
  run(duration?: Duration): Promise<undefined>;
  /**
   * Runs until the virtual instant at which the promise settles. While nothing is left to happen and the host is at
   * work, as on a file, time stands still and the run waits; with a limit, for at most ten real seconds.
   *
   * @param promise - Any promise: a driver's, one that a listener resolves, or the host's.
   * @param limit - How much virtual time it may take, such as `{ seconds: 1 }`. Background timers run up to it. By
   * default there is none.
   * @returns The promise's result. It rejects as the promise does; at the limit, with what was still going on; and
   * without a limit, when nothing that could settle the promise is left.
   * @example
   * ```ts
   * import { Ixdp425 } from '@ixp400/boards';
   * import { createSdk } from '@ixp400/sdk';
   *
   * const board = new Ixdp425();
   * const sdk = createSdk(board.osal);
   * const [port] = sdk.startEthernet([0]);
   * const first = new Promise<number>((resolve) => {
   *   sdk.ethAcc.portRxCallbackRegister(port, (frame) => {
   *     resolve(frame.packetLength);
   *     frame.chainFree();
   *   });
   * });
   * board.ethernet[port].generate({ bytes: 1518 });
   * console.log(await board.run(first, { seconds: 1 }), board.ethernet[port].counters.sent);
   * ```
   *
   * ```text
   * 1514 1
   * ```
   */
  run<T>(promise: Promise<T>, limit?: Duration): Promise<T>;
  run<T>(until?: Duration | Promise<T>, limit?: Duration): Promise<T | undefined> {
    return until instanceof Promise ? this.clock.run(until, limit) : this.clock.run(until);
  }

  /**
   * Finds the device that was made for a part.
   *
   * @param part - The very object that stands in the description. If it stands there twice, the first counts.
   * @returns What its `create` gave for this board.
   * @throws `RangeError` if the description does not have it.
   */
  device<Device>(part: BoardPart<Device>): Device {
    const found = this.#assembly.fitted.find((each) => each.part === part);
    if (!found)
      throw new RangeError(`device: give the very part that stands in the ${this.description.name}'s description`);
    return found.device as Device;
  }

  /**
   * Listens to the pin with which software cuts the power. The board itself runs on, so stop its core.
   *
   * @param listener - It is never called on a board whose description has no `powerOff`.
   * @returns What removes it.
   */
  onPowerOff(listener: () => void): RemoveListener {
    return this.#panel.powerOff.add('onPowerOff', listener);
  }

  #traffic(): string[] {
    return [
      ...this.ethernet.flatMap(({ backlog }, port) =>
        backlog > 0 ? [`frames are arriving on Ethernet port ${port}`] : [],
      ),
      ...this.chip.macs.flatMap(({ carrier, port }) =>
        carrier.busy ? [`frames are leaving Ethernet port ${port}`] : [],
      ),
      ...this.atm.flatMap(({ backlog }, line) => (backlog > 0 ? [`cells are arriving on ATM line ${line}`] : [])),
      ...Object.entries(this.serial).flatMap(([name, { backlog }]) =>
        backlog > 0 ? [`${backlog} characters wait for the ${name} UART`] : [],
      ),
      ...this.#awaitedText('fast', 'console'),
      ...this.#awaitedText('console', 'fast'),
    ];
  }

  #awaitedText(name: keyof Board['serial'], other: keyof Board['serial']): string[] {
    const [{ awaited, bytesSeen }, elsewhere] = [this.serial[name], this.serial[other].bytesSeen];
    const hint = bytesSeen === 0 && elsewhere > 0 ? `, while serial.${other} has had ${elsewhere}` : '';
    return awaited.map((text) => `serial.${name} waits for ${text}, and has had ${bytesSeen} bytes${hint}`);
  }

  #first<Device>(kind: abstract new (...args: never[]) => Device, name: string): Device {
    for (const { device } of this.#assembly.fitted) if (device instanceof kind) return device;
    throw new RangeError(`the ${this.description.name} has no ${name}`);
  }

  #onIxp46x<Part>(part: Part | undefined, name: string): Part {
    if (part === undefined)
      throw new RangeError(`an ${this.chip.part.name} has no ${name}; only an IXP45x or IXP46x has`);
    return part;
  }
}

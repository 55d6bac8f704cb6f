import {
  Fuse,
  HostedCore,
  Ixp4xx,
  type ChipOptions,
  type Clock,
  type Duration,
  type ErrorInjector,
  type I2c,
} from '@ixp400/ixp4xx';
import { Osal, type EndianMode } from '@ixp400/osal';
import { AdslModem } from './atm/adsl-modem.js';
import { AtmLine } from './atm/atm-line.js';
import { EthernetJack } from './ethernet/jack.js';
import { BootFlash } from './flash/boot-flash.js';
import { Eeprom } from './serial/eeprom.js';
import { GpioI2cSlave } from './serial/gpio-i2c-slave.js';
import { SerialPort } from './serial/serial-port.js';
import { SpiBus } from './serial/spi-bus.js';
import { SpiFlash } from './serial/spi-flash.js';
import { UsbHost } from './usb/usb-host.js';
import { HssJack } from './hss/jack.js';

/** Options of a board. */
export interface BoardOptions extends ChipOptions {
  /** How the core sees the bus. The default is `be`. */
  endian?: EndianMode;
  /** Switches on OSAL's buffer and cache checks. */
  checks?: boolean;
}

/** What NPE A, B and C act as when they are given code that the emulator does not know, such as Intel's. */
const DEFAULT_IMAGES = [0x00090000, 0x01000200, 0x02000200];
const EEPROM_PINS = { scl: 6, sda: 7 };

/** A chip with what surrounds it on Intel's development boards. */
export class Board {
  /** The silicon. */
  readonly chip: Ixp4xx;
  /** The Ethernet sockets, by port. */
  readonly ethernet: readonly EthernetJack[];
  /** The terminals on the two UARTs. */
  readonly serial: Readonly<Record<'fast' | 'console', SerialPort>>;
  /** The computer on the USB cable. */
  readonly usb: UsbHost;
  /** The NOR flash at 0x50000000: 16 MB, or 32 MB beside an IXP46x. */
  readonly bootFlash: BootFlash;
  /** The serial flash, which an IXP46x's synchronous serial port reaches. */
  readonly flash: SpiFlash;
  /** The EEPROM, on GPIO 6 (SCL) and 7 (SDA). An IXP46x's I2C unit reaches it too. */
  readonly eeprom: Eeprom;
  /** The ATM lines, by their PHYs' addresses on the UTOPIA bus. */
  readonly atm: readonly AtmLine[];
  /** The ADSL modem. */
  readonly adsl: AdslModem;
  /** The HSS sockets, by port. A part without HSS has none. */
  readonly hss: readonly HssJack[];
  readonly #spi: SpiBus | undefined;
  readonly #options: BoardOptions;
  #osal: Osal | undefined;

  constructor(options: BoardOptions = {}) {
    const chip = new Ixp4xx(options);
    this.chip = chip;
    this.#options = options;
    for (const npe of chip.npes) npe.defaultImageId = DEFAULT_IMAGES[npe.index];

    this.ethernet = chip.macs.filter(({ present }) => present).map((mac) => new EthernetJack(chip, mac));
    // Every PHY hangs on port 0's management bus, at its port's number.
    this.ethernet.forEach(({ phy }, port) => chip.macs[0].mdio.devices.set(port, phy));
    this.atm = Array.from({ length: 12 }, (_, address) => new AtmLine(chip, address, options.seed ?? 1));
    this.adsl = new AdslModem(chip, this.atm[0]);
    this.hss = chip.part.fuses & Fuse.Hss ? [] : chip.hss.map((port) => new HssJack(chip, port));

    const [fast, console] = chip.uarts.map((uart) => new SerialPort(chip.clock, uart));
    this.serial = { fast, console };
    this.usb = new UsbHost(chip.clock, chip.udc);
    this.flash = new SpiFlash(chip.clock);
    this.eeprom = new Eeprom(chip.clock);
    this.#spi = chip.ssp && new SpiBus(chip.ssp, chip.gpio, this.flash);
    chip.i2c?.bus.attach(this.eeprom);
    new GpioI2cSlave(chip.gpio, EEPROM_PINS, this.eeprom);

    const megabytes = chip.part.family === 'ixp46x' ? 32 : 16;
    this.bootFlash = new BootFlash(chip.clock, megabytes, options.seed ?? 1);
    chip.chipSelects.attach(0, this.bootFlash);
    // Software that keeps to 16 MB windows finds the upper half on the next chip select.
    if (megabytes === 32) chip.chipSelects.attach(1, this.bootFlash, { firstAddress: 16 << 20 });
  }

  /** The synchronous serial port's wires. Only an IXP46x has them. */
  get spi(): SpiBus {
    return this.#onIxp46x(this.#spi, 'synchronous serial port');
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
    return (this.#osal ??= new Osal(new HostedCore(this.chip, this.#options.endian), this.#options));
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
   * Runs for that much virtual time or, without a duration, until nothing is left to happen. What a callback or a thread
   * throws is thrown from here, and so is a report of threads that are blocked for good.
   */
  run(duration?: Duration): Promise<undefined>;
  /** Runs until the promise settles, and gives its result. */
  run<T>(promise: Promise<T>): Promise<T>;
  run<T>(limit?: Duration | Promise<T>): Promise<T | undefined> {
    return limit instanceof Promise ? this.clock.run(limit) : this.clock.run(limit);
  }

  #onIxp46x<Part>(part: Part | undefined, name: string): Part {
    if (part === undefined) throw new RangeError(`an ${this.chip.part.name} has no ${name}; use an Ixdp465`);
    return part;
  }
}

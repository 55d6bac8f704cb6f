import { logLine } from '#ixp4xx/host-loop';
import { Utopia } from './blocks/utopia/utopia.js';
import { ChipSelects } from './blocks/expansion-bus/chip-selects.js';
import { ExpansionBus } from './blocks/expansion-bus/expansion-bus.js';
import { Gpio } from './blocks/gpio/gpio.js';
import { Interrupt, InterruptController } from './blocks/interrupt-controller/interrupt-controller.js';
import { QueueManager } from './blocks/queue-manager/queue-manager.js';
import { RandomNumberGenerator } from './blocks/random-number-generator/random-number-generator.js';
import { SdramController } from './blocks/sdram-controller/sdram-controller.js';
import { Timers } from './blocks/timers/timers.js';
import { Bus } from './bus/bus.js';
import type { InterruptLine, Peripheral } from './bus/peripheral.js';
import { PCI_MASTER, Probes, type BusProbe } from './bus/probe.js';
import { Sdram } from './bus/sdram.js';
import { Mac } from './blocks/mac/mac.js';
import { BusPmu } from './blocks/bus-pmu/bus-pmu.js';
import { BusErrorLog } from './blocks/parity/bus-error-log.js';
import { ErrorInjector } from './blocks/parity/error-injector.js';
import { HssPort } from './blocks/hss/port.js';
import { Npe } from './blocks/npe/npe.js';
import { MemoryController } from './blocks/memory-controller/memory-controller.js';
import type { NpeHardware } from './microcode/hardware.js';
import { recognise } from './microcode/recognise.js';
import { findPart, Fuse, isIxp43x, type Part, type PartName } from './parts.js';
import type { PciBus } from './blocks/pci/pci-bus.js';
import { PCI_WINDOW, PciController } from './blocks/pci/pci-controller.js';
import { Random } from './random.js';
import { I2c } from './blocks/i2c/i2c.js';
import { Ssp } from './blocks/ssp/ssp.js';
import { Uart } from './blocks/uart/uart.js';
import { Clock } from './time/clock.js';
import { TimeSync } from './blocks/time-sync/time-sync.js';
import { Udc } from './blocks/usb/udc.js';

/** Options of a chip. */
export interface ChipOptions {
  /** The part and stepping. The default is `ixp425`. */
  chip?: PartName;
  /** The core's speed: 266, 400, 533 or 667, if the part was sold in it. The default is 266 for the IXP420 to IXP423, and otherwise 533. */
  megahertz?: number;
  /** The clock to run on, if it is shared with other chips. */
  clock?: Clock;
  /** How much SDRAM is fitted, from 8 to 256. The default is 64. */
  sdramMegabytes?: number;
  /** Seeds whatever is left to chance, such as the back-off after a collision. */
  seed?: number;
  /** How fast the oscillator runs, in parts per million. Only the time sync block feels it. */
  oscillatorPpm?: number;
  /** Takes the lines of the log. By default they go to standard error. */
  log?: (line: string) => void;
}

/** Something that software did which the chip does not allow, and which raises no exception on it. */
export interface Fault {
  /** When, in nanoseconds. */
  readonly time: number;
  /** The block that noticed. */
  readonly block: string;
  /** What happened. */
  readonly message: string;
}

const FAULTS_KEPT = 100;
const PAGE = 0x1000;
const NPE_BASE = 0xc8006000;
/** Ethernet ports 0, 1 and 2: the registers, the NPE and the fuse of each MAC. */
const MACS = [
  { base: 0xc8009000, npe: 1, fuse: Fuse.Eth0 },
  { base: 0xc800a000, npe: 2, fuse: Fuse.Eth1 },
  { base: 0xc800c000, npe: 0, fuse: Fuse.NpeAEth },
];

/** An IXP42x or IXP46x without its core: the blocks, and the bus that joins them. */
export class Ixp4xx {
  /** Which member of the product line it is. */
  readonly part: Part;
  /** Its virtual time. */
  readonly clock: Clock;
  /** The seeded source that the blocks and the board fork theirs from. */
  readonly random: Random;
  /** Prints a line of the log. */
  readonly log: (line: string) => void;
  /** The first hundred faults. */
  readonly faults: Fault[] = [];
  /** The memory. */
  readonly sdram: Sdram;
  /** The bus and its memory map. */
  readonly bus: Bus;
  /** The interrupt controller. */
  readonly interrupts: InterruptController;
  /** The expansion bus's configuration, and the fuses. */
  readonly expansionBus: ExpansionBus;
  /** Where a board wires its devices to the expansion bus. */
  readonly chipSelects: ChipSelects;
  /** The queue manager. */
  readonly queueManager: QueueManager;
  /** NPE A, B and C. */
  readonly npes: readonly Npe[];
  /** The MACs of Ethernet ports 0, 1 and, on the IXP46x, 2. One that is fused off is there, but dead. */
  readonly macs: readonly Mac[];
  /** The high-speed UART, and the console's. */
  readonly uarts: readonly Uart[];
  /** The general-purpose pins. */
  readonly gpio: Gpio;
  /** Where a board fits its PCI cards. */
  readonly pci: PciBus;
  /** The USB device controller. */
  readonly udc: Udc;
  /** The synchronous serial port, on an IXP46x. */
  readonly ssp: Ssp | undefined;
  /** The I2C unit, on an IXP46x. */
  readonly i2c: I2c | undefined;
  /** The way to cause parity and ECC errors, on an IXP46x. */
  readonly errors: ErrorInjector | undefined;
  /** The UTOPIA bus of NPE A. */
  readonly utopia = new Utopia();
  /** The two ports of NPE A's HSS coprocessor. */
  readonly hss: readonly HssPort[];
  /** Called after the watchdog has reset the chip. */
  onWatchdogReset: () => void = () => this.log('watchdog: the chip has been reset');
  readonly #timers: Timers;
  readonly #probes: Probes;
  #core: string | undefined;

  constructor(options: ChipOptions = {}) {
    const { chip = 'ixp425', clock = new Clock(), sdramMegabytes = 64, seed = 1, oscillatorPpm = 0, log } = options;
    if (!(Math.abs(oscillatorPpm) <= 10_000))
      throw new RangeError(`oscillatorPpm must be within ±10000, got ${oscillatorPpm}`);
    if (!Number.isInteger(sdramMegabytes) || sdramMegabytes < 8 || sdramMegabytes > 256) {
      throw new RangeError(`sdramMegabytes must be a whole number from 8 to 256, got ${sdramMegabytes}`);
    }
    const part = findPart(chip, options.megahertz);
    const is46x = part.family === 'ixp46x';
    this.part = part;
    this.clock = clock;
    this.random = new Random(seed);
    this.log = log ?? logLine;

    this.sdram = new Sdram(sdramMegabytes << 20);
    this.interrupts = new InterruptController(is46x ? 64 : 32);
    this.expansionBus = new ExpansionBus(part);
    this.queueManager = new QueueManager(
      [this.interrupts.line(Interrupt.QueuesLow), this.interrupts.line(Interrupt.QueuesHigh)],
      is46x || part.stepping !== 'a0',
      (message) => this.fault('queue manager', message),
      is46x,
    );
    const line = (interrupt: number): InterruptLine => this.interrupts.line(interrupt);
    const fusedOn = (fuse: number) => (): boolean => this.expansionBus.has(fuse);
    this.npes = [0, 1, 2].map(
      (index) =>
        new Npe(index, {
          clock,
          line: line(Interrupt.NpeA + index),
          large: is46x,
          enabled: fusedOn(Fuse.NpeA << index),
          // Linux resets all three NPEs, even on an IXP43x, which has no NPE B to mind.
          fault: (block, message) => (isIxp43x(chip) && index === 1 ? undefined : this.fault(block, message)),
          recognise: (npe) => recognise(npe, this.#hardwareOf(npe), this.log),
        }),
    );
    this.macs = MACS.slice(0, is46x ? 3 : 2).map(
      ({ npe, fuse }, port) => new Mac(port, npe, clock, this.random.fork(), fusedOn(fuse)),
    );
    this.hss = [new HssPort(clock), new HssPort(clock)];

    clock.watch({
      flows: () => this.hss.some(({ continuous }) => continuous),
      describe: () =>
        this.hss.flatMap(({ continuous }, port) => (continuous ? [`HSS port ${port} carries voice or raw data`] : [])),
    });

    this.bus = new Bus(this.sdram, this.queueManager);
    this.#probes = new Probes([this.bus, this.sdram]);
    this.bus.map(0xc4000000, PAGE, this.expansionBus);
    this.chipSelects = new ChipSelects(this.bus, this.expansionBus, is46x, (block, message) =>
      this.fault(block, message),
    );
    this.bus.map(0xc8003000, PAGE, this.interrupts);
    this.#timers = new Timers(clock, this.interrupts, is46x, () => this.#watchdogReset());
    this.bus.map(0xc8005000, PAGE, this.#timers);
    for (const npe of this.npes) this.bus.map(NPE_BASE + npe.index * PAGE, PAGE, npe);
    for (const mac of this.macs) this.bus.map(MACS[mac.port].base, PAGE, mac);

    const mapped = <Block extends Peripheral>(base: number, block: Block): Block => {
      this.bus.map(base, PAGE, block);
      return block;
    };
    this.uarts = [
      mapped(0xc8000000, new Uart('high-speed UART', clock, line(Interrupt.FastUart))),
      mapped(0xc8001000, new Uart('console UART', clock, line(Interrupt.ConsoleUart))),
    ];
    this.gpio = mapped(0xc8004000, new Gpio(this.interrupts));
    this.udc = mapped(0xc800b000, new Udc(clock, line(Interrupt.Usb)));
    const pci = mapped(
      0xc0000000,
      new PciController({
        interrupt: line(Interrupt.Pci),
        present: fusedOn(Fuse.Pci),
        sdram: this.sdram.of(PCI_MASTER),
        offsetInSdram: (address) => this.bus.offsetInSdram(address),
        pullLow: (pin, pulling) => this.gpio.pullLow(pin, pulling),
      }),
    );
    this.pci = pci.bus;
    this.bus.map(PCI_WINDOW.base, PCI_WINDOW.size, pci.window);
    if (is46x) {
      // NPE B's three further MACs have their registers, but no image of release 2.0 serves them (guide p. 155).
      for (const port of [3, 4, 5])
        mapped(0xc800d000 + (port - 3) * PAGE, new Mac(port, 1, clock, new Random(seed), fusedOn(Fuse.NpeBEth)));
      this.bus.map(0x70002100, 4, new RandomNumberGenerator(seed));
      this.i2c = mapped(0xc8011000, new I2c(clock, line(Interrupt.I2c)));
      this.ssp = mapped(0xc8012000, new Ssp(clock, line(Interrupt.Ssp)));
      const memoryController = new MemoryController(
        this.sdram,
        line(Interrupt.MemoryError),
        this.#probes,
        fusedOn(Fuse.EccTimeSync),
      );
      this.bus.map(0xcc00e500, 0x100, memoryController);
      this.errors = new ErrorInjector({
        sdramBytes: this.sdram.size,
        memoryController,
        npes: this.npes,
        queueManager: this.queueManager,
        expansionBus: this.expansionBus,
        chipSelects: this.chipSelects,
        macOfNpeB: this.macs[0],
        busErrors: mapped(0xc8002000, new BusErrorLog()),
        line,
      });
      if (!(part.fuses & Fuse.EccTimeSync))
        mapped(0xc8010000, new TimeSync(clock, line(Interrupt.TimeSync), this.macs, this.gpio, oscillatorPpm));
    } else {
      mapped(0xc8002000, new BusPmu(clock, line(Interrupt.BusPmu), this.#probes));
      this.bus.map(0xcc000000, 0x100, new SdramController(sdramMegabytes));
    }

    this.expansionBus.onUnitReset = (fuses) => {
      if (fuses & Fuse.Pci) pci.reset();
      if (fuses & Fuse.NpeB) this.errors?.npeBReset();
      for (const npe of this.npes) if (fuses & (Fuse.NpeA << npe.index)) npe.reset();
    };
    this.expansionBus.onSoftwareInterrupts = (bits) => {
      this.interrupts.set(Interrupt.Software0, (bits & 1) !== 0);
      this.interrupts.set(Interrupt.Software1, (bits & 2) !== 0);
    };
  }

  /** Whether the watchdog is counting down to a reset of the chip. */
  get watchdogArmed(): boolean {
    return this.#timers.willReset;
  }

  /** Puts every block into its power-on state. Memory keeps its contents. */
  reset(): void {
    for (const { peripheral } of this.bus.mappings) peripheral.reset();
    this.errors?.npeBReset();
  }

  /** @internal Adds a watcher of the core's bus accesses and the NPEs' SDRAM accesses, or takes it away. */
  setProbe(probe: BusProbe, watching: boolean): void {
    this.#probes.set(probe, watching);
  }

  /** @internal Makes sure that only one core ever runs the chip. */
  fitCore(name: string): void {
    if (this.#core !== undefined)
      throw new Error(`this chip is already run by ${this.#core}; make another for ${name}`);
    this.#core = name;
  }

  /** Records and logs a fault. */
  fault(block: string, message: string): void {
    if (this.faults.length === FAULTS_KEPT) return;
    this.faults.push({ time: this.clock.now, block, message });
    this.log(`${block}: ${message}`);
    if (this.faults.length === FAULTS_KEPT) this.log('further faults of this chip are not reported');
  }

  #hardwareOf({ index, name }: Npe): NpeHardware {
    const { clock, utopia, hss } = this;
    return {
      clock,
      sdram: this.sdram.of(index),
      bus: this.bus.of(index),
      queues: this.queueManager.queues,
      fuses: this.expansionBus,
      mac: this.macs.find(({ npeIndex }) => npeIndex === index),
      utopia,
      hss,
      accessFailed: (address) => this.errors?.npeAccessFailed(index, address),
      fault: (message) => this.fault(name, message),
    };
  }

  #watchdogReset(): void {
    this.reset();
    this.onWatchdogReset();
  }
}

/** The status field of the fault status register, with XScale's extension in bit 10. */
export const FaultStatus = {
  Alignment: 0x001,
  SectionTranslation: 0x005,
  PageTranslation: 0x007,
  SectionDomain: 0x009,
  PageDomain: 0x00b,
  FirstLevelBusError: 0x00c,
  SectionPermission: 0x00d,
  SecondLevelBusError: 0x00e,
  PagePermission: 0x00f,
  Debug: 0x200,
  InstructionMmu: 0x400,
  BusError: 0x406,
} as const;

/** An access that was refused. A core reuses one, since an operating system takes them by the thousand. */
export class Abort extends Error {
  override readonly name = 'Abort';
  status = 0;
  address = 0;

  because(status: number, address: number): this {
    this.status = status;
    this.address = address;
    return this;
  }
}

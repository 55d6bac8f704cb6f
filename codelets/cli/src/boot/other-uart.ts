import type { Machine } from '@ixp400/machine';

/** Tells if the guest speaks first on the UART that is not being listened to. */
export function overhearOtherUart(machine: Machine, notice: (line: string) => void): void {
  const { fast, console } = machine.board.serial;
  const [other, number] = machine.serial === fast ? [console, 1] : [fast, 0];
  const tell = (): void => {
    stopOverhearing();
    if (machine.output === '')
      notice(`the console is silent, and UART ${number} speaks; add --uart ${number} to see it`);
  };
  const stopOverhearing = other.onByte(tell);
}

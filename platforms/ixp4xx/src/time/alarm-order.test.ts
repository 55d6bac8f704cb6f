import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Clock } from './clock.js';

const change = fc.record({ alarm: fc.nat(11), delay: fc.option(fc.nat(6)) });

it('fires alarms by time and then by order of request, whatever their callbacks schedule or cancel', () => {
  fc.assert(
    fc.property(fc.array(fc.array(change, { maxLength: 4 }), { minLength: 1, maxLength: 60, size: 'max' }), (turns) => {
      const clock = new Clock();
      const script = [...turns];
      let waiting: { alarm: number; time: number }[] = [];
      const alarms = Array.from({ length: 12 }, (_, alarm) =>
        clock.createAlarm(() => {
          expect({ alarm, time: clock.now }).toEqual(waiting.shift());
          takeTurn();
        }),
      );
      function takeTurn() {
        for (const { alarm, delay } of script.shift() ?? []) {
          waiting = waiting.filter((entry) => entry.alarm !== alarm);
          if (delay === null) alarms[alarm].cancel();
          else {
            alarms[alarm].after(delay);
            waiting.push({ alarm, time: clock.now + delay });
          }
        }
        waiting.sort((one, other) => one.time - other.time);
        if (script.length % 3 === 0) expect(clock.nextEventTime).toBe(waiting.at(0)?.time ?? Infinity);
      }
      takeTurn();
      clock.spend(1000);
      expect([waiting, clock.idle]).toEqual([[], true]);
    }),
    { seed: 1 },
  );
});

it('keeps that order among long time-outs, which many short alarms overtake', () => {
  const delay = fc.oneof(fc.nat(3), fc.nat(200));
  fc.assert(
    fc.property(
      fc.array(fc.tuple(fc.nat(39), fc.option(delay), fc.nat(1)), { maxLength: 300, size: 'max' }),
      (steps) => {
        const clock = new Clock();
        const fired: number[] = [];
        const expected: number[] = [];
        const alarms = Array.from({ length: 40 }, (_, alarm) => clock.createAlarm(() => fired.push(alarm)));
        let waiting: { alarm: number; time: number }[] = [];
        for (const [alarm, delay, pause] of [...steps, [0, null, 1000] as const]) {
          waiting = waiting.filter((entry) => entry.alarm !== alarm);
          if (delay === null) alarms[alarm].cancel();
          else {
            alarms[alarm].after(delay);
            waiting.push({ alarm, time: clock.now + delay });
          }
          clock.spend(pause);
          waiting.sort((one, other) => one.time - other.time);
          while (waiting.length > 0 && waiting[0].time <= clock.now) expected.push(waiting.splice(0, 1)[0].alarm);
        }
        expect(fired).toEqual(expected);
      },
    ),
    { seed: 2 },
  );
});

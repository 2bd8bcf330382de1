import { isInteger, pickOptions } from "./checks.js";

const YM_CHECKS = { years: isInteger, months: isInteger };
const DS_CHECKS = {
  days: isInteger,
  hours: isInteger,
  minutes: isInteger,
  seconds: isInteger,
  fseconds: isInteger,
};

/** An INTERVAL YEAR TO MONTH. */
export class IntervalYM {
  /** Whole years, negative in a negative interval. */
  years: number;
  /** What is left over the years: from -11 to 11 when it is made. */
  months: number;

  /** Takes integers, 0 by default, and carries each 12 months into `years`. */
  constructor(parts?: { years?: number; months?: number }) {
    const { years = 0, months = 0 } = pickOptions<Partial<IntervalYM>>(parts ?? {}, 1, YM_CHECKS);
    this.years = years + Math.trunc(months / 12);
    this.months = months % 12;
  }
}

/** An INTERVAL DAY TO SECOND. */
export class IntervalDS {
  /** Spans of 24 hours, negative in a negative interval. */
  days: number;
  /** What is left over the days: from -23 to 23 when it is made. */
  hours: number;
  /** What is left over the hours: from -59 to 59 when it is made. */
  minutes: number;
  /** What is left over the minutes: from -59 to 59 when it is made. */
  seconds: number;
  /** Nanoseconds. */
  fseconds: number;

  /** Takes integers, 0 by default, and carries seconds, minutes and hours upwards. */
  constructor(parts?: Partial<IntervalDS>) {
    const given = pickOptions<Partial<IntervalDS>>(parts ?? {}, 1, DS_CHECKS);
    const { seconds = 0, fseconds = 0 } = given;
    const minutes = (given.minutes ?? 0) + Math.trunc(seconds / 60);
    const hours = (given.hours ?? 0) + Math.trunc(minutes / 60);
    this.days = (given.days ?? 0) + Math.trunc(hours / 24);
    this.hours = hours % 24;
    this.minutes = minutes % 60;
    this.seconds = seconds % 60;
    this.fseconds = fseconds;
  }
}

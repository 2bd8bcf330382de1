import type { Runtime } from "../runtime.js";
import type { Parameter } from "../scope.js";
import { toNumber, type Value } from "../values.js";

/** The body of one of Oracle's subprograms, for all its overloads. It leaves OUT values in `args`. */
export type Native = (
  args: Value[],
  runtime: Runtime,
  parameters: readonly Parameter[],
) => Value | void | Promise<void>;

/** One of Oracle's packages, as far as the simulator has it. */
export interface Package {
  readonly name: string;
  /** The declarations of its specification, in PL/SQL. */
  readonly declarations: string;
  /** The first release of each member that 11.2 lacks. */
  readonly since?: ReadonlyMap<string, number>;
  readonly natives: Readonly<Record<string, Native>>;
}

export function whole(value: Value | undefined): number | null {
  return value === null || value === undefined ? null : Math.trunc(toNumber(value));
}

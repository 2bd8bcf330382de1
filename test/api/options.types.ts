// Checked by type-checks.test.ts, also under exactOptionalPropertyTypes, and never run.
import type {
  CallLimits,
  ConnectOptions,
  ExecuteManyOptions,
  Pool,
  SubscribeOptions,
} from "../../src/index.js";

/** The names of the options that cannot be given as `undefined`. */
type Refusing<Options> = {
  [Name in keyof Options]-?: Record<Name, undefined> extends Pick<Options, Name> ? never : Name;
}[keyof Options];
type None<Names extends never> = Names;

export type Checks = [
  None<Refusing<CallLimits>>,
  None<Refusing<ExecuteManyOptions>>,
  None<Refusing<ConnectOptions>>,
  None<Refusing<Pick<SubscribeOptions, keyof CallLimits>>>,
  None<Refusing<NonNullable<Parameters<Pool["close"]>[0]>>>,
];

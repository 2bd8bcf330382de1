import { platform } from "#platform";
import { toBase64 } from "../bytes/text.js";
import { encodeUtf8 } from "../bytes/utf8.js";
import { DriverError, OracleError } from "../errors.js";
import { Sdu } from "../protocol/connect.js";
import type { Channel } from "./channel.js";
import {
  allFailed,
  type Failure,
  formatHost,
  listFailures,
  unreachable,
} from "./connect-errors.js";
import { dial, type DialPlan } from "./dial.js";
import { planAfterRefusal, planSecurity, type SecurityPlan } from "./logon-encryption.js";
import type { LogonOptions } from "./logon-options.js";
import {
  checkLogonOptions,
  type LoggedOn,
  logOn,
  type LogonContext,
  offersNativeServices,
} from "./logon.js";
import { checkNetworkOptions } from "./network-checks.js";
import type { ConnectStep, NetworkOptions } from "./network-options.js";
import { addressesOf, inOrder, Route } from "./route.js";
import { formatDescriptor } from "./target/descriptor.js";
import type { Address, Description, NetSettings } from "./target/target.js";
import { freeOnAbort, pause, within } from "./time-limit.js";

export const DEFAULT_CONNECT_TIMEOUT_MS = 60_000;
const DEFAULT_RETRY_DELAY_MS = 1000;
/** The most that a silent address may take while there is another to try. */
const MAX_SHARE_MS = 20_000;
const CONNECTION_ID_SIZE = 16;
/** The instance is starting or stopping, and has not looked at the password. */
const INSTANCE_UNAVAILABLE = [1033, 1034, 1089, 1090];
/** Faults on this side, which no other address can cure. */
const OWN_FAULT = /^(CONFIG|CONNECT_STRING|INVALID_ARGUMENT|LIMIT|WALLET)$/;

const WAITING_FOR: Readonly<Record<ConnectStep["step"], string>> = {
  resolve: "reading the configuration",
  lookup: "looking up",
  socket: "opening a socket to",
  tls: "starting TLS with",
  listener: "waiting for the listener at",
  encryption: "negotiating encryption with",
  logon: "logging on at",
};

export interface LinkOptions extends NetworkOptions, LogonOptions, Pick<LogonContext, "forPool"> {
  /** The connection class for a pooled server, where the user gives none. */
  readonly poolClass?: string;
  /** Asks for the process that sends notifications, in place of the target's kind of server. */
  readonly forNotifications?: boolean;
  /** Sees each channel that a listener accepts, before anything travels on it. */
  readonly onChannel?: (channel: Channel, settings: NetSettings) => void;
}

/** A session that is logged on, and how it was reached. */
export interface Link extends LoggedOn {
  readonly channel: Channel;
  /** Where the connection ended up, after any redirects. */
  readonly address: Address;
  readonly description: Description;
  readonly settings: NetSettings;
}

/** Finds the server and logs on. However it fails, it leaves no socket and no timer. */
export async function openLink(options: LinkOptions): Promise<Link> {
  checkNetworkOptions(options);
  return new Search(options).run();
}

/** One walk through the descriptions, their rounds, their addresses and each address's IPs. */
class Search {
  #options: LinkOptions;
  readonly #timeout: number;
  readonly #startedAt = Date.now();
  /** The latest failure of each place, in the order first tried. */
  readonly #failures: Failure[] = [];
  #step: ConnectStep = { step: "resolve" };
  #route!: Route;
  #signal!: AbortSignal;
  /** The current attempt got past the listener, so the server may have seen the password. */
  #loggingOn = false;

  constructor(options: LinkOptions) {
    this.#options = options;
    this.#timeout = options.connectTimeout ?? DEFAULT_CONNECT_TIMEOUT_MS;
  }

  async run(): Promise<Link> {
    const ms = this.#timeout;
    const options = this.#options;
    const expired = (): Error =>
      this.#timedOut(ms, " (`connectTimeout`)", listFailures(this.#failures));
    const aborted = (cause: unknown): Error =>
      new DriverError("ABORTED", "Connecting was aborted.", { cause });
    try {
      return await within({ ms, expired, signal: options.signal, aborted }, (signal) =>
        this.#search(signal),
      );
    } catch (error) {
      if (error instanceof DriverError && /^(TIMEOUT|ABORTED|CONNECTION_LOST)$/.test(error.code)) {
        // A logon that changes the password is the one write that connecting can make.
        error.outcomeUnknown = this.#loggingOn && options.newPassword !== undefined;
        error.safeToRetry = !error.outcomeUnknown && error.code !== "ABORTED";
      }
      throw error;
    }
  }

  async #search(signal: AbortSignal): Promise<Link> {
    this.#signal = signal;
    this.#report({ step: "resolve" });
    const route = (this.#route = await Route.resolve(this.#options));
    this.#options = { ...this.#options, ...(await route.credentials(this.#options)) };
    checkLogonOptions(this.#options, route.target.settings);
    for (const description of route.descriptions) {
      const { retryCount = 0, retryDelayMs = DEFAULT_RETRY_DELAY_MS } = description.options;
      for (let retriesLeft = Math.floor(retryCount); retriesLeft >= 0; retriesLeft--) {
        const addresses = addressesOf(description);
        const isLastRound = retriesLeft === 0 && description === route.descriptions.at(-1);
        for (const address of addresses) {
          const isLast = isLastRound && address === addresses.at(-1);
          const link = await this.#tryAddress(description, address, isLast);
          if (link) return link;
        }
        const mayPass = this.#failures.some(
          ({ address, error }) => error.safeToRetry && description.addresses.includes(address),
        );
        if (retriesLeft === 0 || !mayPass) break;
        await pause(retryDelayMs, signal);
      }
    }
    throw allFailed(this.#failures);
  }

  async #tryAddress(
    description: Description,
    address: Address,
    isLast: boolean,
  ): Promise<Link | undefined> {
    const found = await this.#noting(address, undefined, () => this.#lookUp(address, isLast));
    const loadBalance = [description, ...description.addressLists].some(
      ({ addresses, options }) => options.loadBalance && addresses.includes(address),
    );
    const ips = inOrder(found ?? [], { loadBalance });
    for (const ip of ips) {
      const link = await this.#noting(address, ip, () =>
        this.#attempt(this.#plan(description, address, ip), isLast && ip === ips.at(-1)),
      );
      if (link) return link;
    }
    return undefined;
  }

  /** Returns one `undefined` where a proxy, a transport or the runtime looks the name up. */
  async #lookUp(address: Address, isLast: boolean): Promise<(string | undefined)[]> {
    const { lookup } = platform;
    const { host, port } = address;
    if (!lookup || this.#options.transport || this.#route.proxyFor(address)) return [undefined];
    this.#report({ step: "lookup", host, port });
    return this.#limited(isLast ? 0 : this.#share(), "", this.#signal, () =>
      lookup(host).catch((cause) => {
        throw unreachable(host, cause);
      }),
    );
  }

  #attempt(
    plan: DialPlan,
    isLast: boolean,
    outer = this.#signal,
    security?: SecurityPlan,
  ): Promise<Link> {
    const { description } = plan;
    const { settings } = this.#route.target;
    const { connectTimeoutMs = 0, transportConnectTimeoutMs = 0 } = description.options;
    const share =
      isLast || connectTimeoutMs ? 0 : Math.max(this.#share(), transportConnectTimeoutMs);
    return this.#limited(connectTimeoutMs, " (CONNECT_TIMEOUT)", outer, async (signal) => {
      const { channel, address, ...dialled } = await this.#limited(share, "", signal, (signal) =>
        dial(plan, signal),
      );
      freeOnAbort(signal, () => channel.close(signal.reason));
      this.#options.onChannel?.(channel, settings);
      this.#loggingOn = true;
      const secure = address.protocol === "tcps";
      const place = this.#step;
      const { forPool, poolClass } = this.#options;
      const connectionClass =
        this.#options.connectionClass ??
        description.options.poolConnectionClass ??
        (description.server === "pooled" ? poolClass : undefined);
      try {
        const loggedOn = await logOn(
          channel,
          {
            ...dialled,
            secure,
            description,
            settings,
            identity: this.#identity(),
            forPool,
            security,
          },
          { ...this.#options, connectionClass, onStep: (step) => this.#report({ ...place, step }) },
        );
        return Object.assign(loggedOn, { channel, address, description, settings });
      } catch (error) {
        // A server that requires native encryption says so in ACCEPT, or hangs up without a word.
        const hungUp = (error as DriverError).code === "CONNECTION_LOST" && !channel.input.received;
        const insists = dialled.accept.nativeServicesRequired || hungUp;
        const mayOffer =
          !plan.connect.nativeServices && offersNativeServices(this.#options, settings, true);
        // One that forbids the older scheme says so before it has seen the user's name.
        const stronger = planAfterRefusal(error, security ?? planSecurity(this.#options, settings));
        if (!stronger && !(insists && mayOffer)) throw error;
        channel.close(error as Error);
        this.#loggingOn = false;
        const connect = { ...plan.connect, nativeServices: true };
        return this.#attempt({ ...plan, connect }, isLast, signal, stronger);
      }
    });
  }

  #plan(description: Description, address: Address, ip: string | undefined): DialPlan {
    const options = this.#options;
    const route = this.#route;
    if (options.forNotifications) description = { ...description, server: "emon" as never };
    const { program, machine: host, osUser: user } = this.#identity();
    // It only labels the attempt in the listener's log, so it need not wait for cryptography to load.
    const connectionId = toBase64(
      new Uint8Array(CONNECTION_ID_SIZE).map(() => Math.random() * 256),
    );
    const descriptor = formatDescriptor(description, address, {
      program,
      host,
      user,
      connectionId,
    });
    return {
      description,
      address,
      ip,
      connect: {
        data: encodeUtf8(descriptor),
        sdu: description.options.sdu ?? Sdu.Default,
        nativeServices: offersNativeServices(options, route.target.settings),
        redirected: false,
        compression: description.options.compression && platform.compressor !== undefined,
      },
      proxy: route.proxyFor(address),
      transport: options.transport,
      keepAliveMs: route.keepAliveMs(description),
      tls: () => route.tls(description),
      onStep: (step) => this.#report(step),
    };
  }

  /** Notes a failure that another address may cure, and lets any other end the search. */
  async #noting<T>(
    address: Address,
    ip: string | undefined,
    work: () => Promise<T>,
  ): Promise<T | undefined> {
    this.#signal.throwIfAborted();
    try {
      return await work();
    } catch (error) {
      this.#signal.throwIfAborted();
      if (!(error instanceof DriverError || error instanceof OracleError)) throw error;
      if (OWN_FAULT.test(error.code)) throw error;
      if (this.#loggingOn) {
        // A password that may have counted as wrong is not tried again: that locks accounts.
        if (!(error instanceof OracleError && INSTANCE_UNAVAILABLE.includes(error.errorNum)))
          throw error;
        error.safeToRetry = true;
        this.#loggingOn = false;
      }
      const known = this.#failures.findIndex((it) => it.address === address && it.ip === ip);
      this.#failures[known < 0 ? this.#failures.length : known] = { address, ip, error };
      return undefined;
    }
  }

  /** The time for a place that is not the last: never more than half of what is left. */
  #share(): number {
    const left = this.#timeout ? this.#timeout - (Date.now() - this.#startedAt) : Infinity;
    return Math.max(1, Math.min(MAX_SHARE_MS, Math.floor(left / 2)));
  }

  #limited<T>(
    ms: number,
    setting: string,
    signal: AbortSignal,
    work: (signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    return within({ ms, expired: () => this.#timedOut(ms, setting), signal }, work);
  }

  #timedOut(ms: number, setting: string, earlier = ""): DriverError {
    const { step, host, port } = this.#step;
    const place = host === undefined ? "" : ` ${formatHost({ host, port: port! })}`;
    return new DriverError(
      "TIMEOUT",
      `Connecting timed out after ${ms} ms${setting} while ${WAITING_FOR[step]}${place}. ` +
        `Check the address and any firewall, or allow more time.${earlier}`,
      { reason: step, safeToRetry: true },
    );
  }

  #identity(): LogonContext["identity"] {
    const own = platform.identity();
    const { program = own.program, machine = own.machine, osUser = own.osUser } = this.#options;
    return { ...own, program, machine, osUser };
  }

  #report(step: ConnectStep): void {
    this.#step = step;
    this.#options.onStep?.(step);
  }
}

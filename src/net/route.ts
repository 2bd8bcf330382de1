import { platform } from "#platform";
import { DriverError } from "../errors.js";
import type { TlsSettings, WalletReader } from "../platform/platform.js";
import type { Wallet } from "../platform/wallet.js";
import { MINUTE } from "../types/calendar.js";
import type { LogonOptions } from "./logon-options.js";
import type { NetworkOptions } from "./network-options.js";
import { DEFAULT_PROXY_PORT, parseProxy, type Proxy } from "./proxy.js";
import { serviceServerName } from "./target/descriptor.js";
import { resolveTarget } from "./target/resolve.js";
import type { Address, Description, ListOptions, ResolvedTarget } from "./target/target.js";

const DEFAULT_KEEP_ALIVE_MS = 60_000;

type Credentials = Pick<LogonOptions, "user" | "password" | "externalAuth">;

/** What the options, the connect string, Oracle Net's files and the wallet say together. */
export class Route {
  readonly target: ResolvedTarget;
  /** In the order to try them, with the options applied. */
  readonly descriptions: readonly Description[];
  readonly #options: NetworkOptions;
  readonly #proxy: Proxy | undefined;
  readonly #wallets = new Map<string | Uint8Array, Promise<Wallet>>();

  private constructor(target: ResolvedTarget, options: NetworkOptions) {
    this.target = target;
    this.#options = options;
    this.#proxy = options.httpsProxy ? parseProxy(options.httpsProxy) : undefined;
    this.descriptions = inOrder(target.descriptions, target.options).map((description) =>
      applyOptions(description, options),
    );
  }

  /** Reads every file that will be needed, so that a fault in one shows before any network use. */
  static async resolve(options: NetworkOptions): Promise<Route> {
    const { connectString, configDir, wallet, tls } = options;
    const folder = wallet ? await (await walletReader()).walletFolder(wallet) : undefined;
    const route = new Route(await resolveTarget(connectString, { configDir, folder }), options);
    const secure = route.descriptions.filter(({ addresses }) =>
      addresses.some(({ protocol }) => protocol === "tcps"),
    );
    if (secure.length === 0 && Object.values(tls ?? {}).some((value) => value !== undefined)) {
      throw new DriverError(
        "CONFIG",
        "`tls` is set, but no address uses TLS. Connect with tcps:// or (PROTOCOL=tcps).",
        { reason: "tls-unused" },
      );
    }
    for (const description of secure) await route.tls(description);
    return route;
  }

  /** The options come first, then the connect string, then what the wallet stores for the target. */
  async credentials(options: LogonOptions): Promise<Credentials> {
    const { target } = this;
    const user = options.user ?? target.user;
    const password = options.password ?? target.password;
    const externalAuth = options.externalAuth ?? (user ? undefined : target.externalAuth);
    const written = { user, password, externalAuth };
    const mayLook = this.#options.wallet || target.settings.walletOverride;
    if (password || options.accessToken || !mayLook) return written;
    const wallet = await this.#wallet(this.descriptions[0]!);
    const { connectString } = this.#options;
    const wanted = { target, connectString, user, byNameAlone: options.externalAuth };
    const stored = wallet && (await walletReader()).storedLogin(wallet, wanted);
    return stored ? { user: stored.user, password: stored.password, externalAuth: false } : written;
  }

  async tls(description: Description): Promise<Omit<TlsSettings, "host" | "otherHosts">> {
    const { ca, cert, key, passphrase } = this.#options.tls ?? {};
    const { sslServerCertDn, sslServerDnMatch = true, sslAllowWeakDnMatch } = description.options;
    const wallet = await this.#wallet(description);
    return {
      ca: ca === undefined ? (wallet?.ca.length ? wallet.ca : undefined) : [ca].flat(),
      ...(cert ? { cert, key, passphrase } : { cert: wallet?.cert, key: wallet?.key }),
      serverDn: sslServerCertDn,
      matchName: sslServerDnMatch,
      serverName: serviceServerName(description),
      weakMatch: sslAllowWeakDnMatch ? { serviceName: description.serviceName } : undefined,
    };
  }

  proxyFor({ httpsProxy, httpsProxyPort = DEFAULT_PROXY_PORT }: Address): Proxy | undefined {
    return this.#proxy ?? (httpsProxy ? { host: httpsProxy, port: httpsProxyPort } : undefined);
  }

  keepAliveMs({ options }: Description): number {
    const { expireTimeMinutes: minutes, keepAlive } = options;
    const written = minutes ? minutes * MINUTE : minutes === 0 && !keepAlive ? 0 : undefined;
    return this.#options.keepAlive ?? written ?? DEFAULT_KEEP_ALIVE_MS;
  }

  #wallet({ options: { walletLocation } }: Description): Promise<Wallet> | undefined {
    // SYSTEM stands for the system's authorities.
    const source = this.#options.wallet || walletLocation?.replace(/^system$/i, "");
    if (!source) return undefined;
    const wallet =
      this.#wallets.get(source) ??
      walletReader().then((reader) => reader.loadWallet(source, this.#options.walletPassword));
    this.#wallets.set(source, wallet);
    return wallet;
  }
}

/** The addresses of one round, shuffled anew where the load is balanced. */
export function addressesOf({ addressLists, options }: Description): Address[] {
  return inOrder(addressLists, options).flatMap((list) => inOrder(list.addresses, list.options));
}

export function inOrder<T>(members: readonly T[], options: ListOptions): T[] {
  const ordered = [...members];
  if (options.loadBalance && !options.sourceRoute) {
    for (let last = ordered.length - 1; last > 0; last--) {
      const other = Math.floor(Math.random() * (last + 1));
      [ordered[last], ordered[other]] = [ordered[other]!, ordered[last]!];
    }
  }
  return options.failover === false || options.sourceRoute ? ordered.slice(0, 1) : ordered;
}

function applyOptions(description: Description, options: NetworkOptions): Description {
  const { retryCount, retryDelay, sdu, compression, tls } = options;
  const given = Object.entries({
    retryCount,
    retryDelayMs: retryDelay,
    sdu,
    compression,
    useSni: tls?.useSni,
    sslAllowWeakDnMatch: tls?.allowWeakDnMatch,
    sslServerCertDn: tls?.serverDn,
    sslServerDnMatch: tls?.serverDnMatch ?? (tls?.serverDn ? true : undefined),
  }).filter(([, value]) => value != null);
  return { ...description, options: { ...description.options, ...Object.fromEntries(given) } };
}

async function walletReader(): Promise<WalletReader> {
  if (platform.wallets) return platform.wallets();
  throw new DriverError("UNSUPPORTED", "Wallets cannot be used on this runtime.", {
    reason: "no-wallets",
  });
}

import { platform } from "#platform";
import { toBase64 } from "../../../bytes/text.js";
import { DriverError } from "../../../errors.js";
import { DEFAULT_CONNECT_TIMEOUT_MS } from "../../../net/open.js";
import { within } from "../../../net/time-limit.js";
import { callDefaults, type ConnectOptions } from "../../handles/connect.js";
import { ConnectionHandle } from "../../handles/connection.js";
import { Failover } from "../../handles/failover.js";
import type { CallOptions } from "../../options.js";
import { anything, type Rules, withDefaults } from "../../rules.js";
import { Scope } from "../../session/scope.js";
import type { Session } from "../../session/session.js";
import { endLoan } from "./clean-up.js";
import type { Cluster } from "./cluster/cluster.js";
import type { Credentials } from "./options.js";
import { OutputGuard } from "./output.js";
import type { PoolSettings } from "./settings.js";

const CLASS_ID_SIZE = 12;

const CREDENTIAL_RULES: Rules<Credentials> = {
  user: anything,
  password: anything,
  accessToken: anything,
  wallet: anything,
  walletPassword: anything,
};

/** Opens the sessions of one pool. */
export class Opener {
  readonly settings: PoolSettings;
  readonly defaults: CallOptions;
  /** Under DRCP with no class of the user's, this keeps the pool's sessions to itself. */
  private poolClass: string | undefined;

  constructor(settings: PoolSettings) {
    this.settings = settings;
    this.defaults = callDefaults(settings);
  }

  /** The options for the next logon. */
  async connectOptions(signal: AbortSignal | undefined): Promise<ConnectOptions> {
    const { credentials } = this.settings;
    const fresh = credentials && (await this.limited("credentials", signal, credentials));
    return { ...this.settings, ...withDefaults({}, fresh, CREDENTIAL_RULES) };
  }

  /** `connectTimeout` bounds the user's callbacks too, so that none holds a place for ever. */
  async open(cluster: Cluster, signal: AbortSignal | undefined): Promise<Session> {
    const { settings } = this;
    const options = await this.connectOptions(signal);
    const { randomBytes } = await platform.loadCrypto();
    this.poolClass ??= `ORAWIRE:${toBase64(randomBytes(CLASS_ID_SIZE))}`;
    const session = await cluster.open({
      ...options,
      signal,
      forPool: true,
      poolClass: this.poolClass,
    });
    await this.setUp(session, signal);
    if (settings.failover) {
      session.failover = new Failover(
        session,
        this.defaults,
        (again) => this.open(cluster, again),
        settings.failover,
      );
    }
    return session;
  }

  /** Closes the session if it fails. */
  async setUp(session: Session, signal: AbortSignal | undefined): Promise<void> {
    const { setup } = this.settings;
    if (!setup) return;
    const scope = new Scope(session, this.defaults);
    try {
      await this.limited("setup", signal, async () => {
        await setup(new ConnectionHandle(scope, async () => {}));
        scope.end();
        const output = new OutputGuard(session);
        output.takeBaseline();
        await endLoan(scope, { used: true, output });
      });
      if (!session.isOpen) throw session.logon.link.channel.failure;
    } catch (error) {
      session.close(error as Error);
      throw error;
    }
  }

  private limited<T>(
    name: string,
    signal: AbortSignal | undefined,
    work: () => T | Promise<T>,
  ): Promise<T> {
    const ms = this.settings.connectTimeout ?? DEFAULT_CONNECT_TIMEOUT_MS;
    const expired = (): Error =>
      new DriverError("TIMEOUT", `\`${name}\` took more than ${ms} ms (\`connectTimeout\`).`, {
        reason: name,
        safeToRetry: true,
      });
    return within({ ms, expired, signal }, async () => await work());
  }
}

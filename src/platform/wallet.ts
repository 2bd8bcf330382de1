import type { ResolvedTarget } from "../net/target/target.js";

/** A user and password that a wallet stores for one connect string. */
export interface WalletCredential {
  /** The alias or connect string that the credential was stored under. */
  readonly connectString: string;
  readonly user: string;
  /** Not enumerable: logs, JSON and `...` leave it out. */
  readonly password: string;
}

/** Which stored login a connection is after. */
export interface LoginWanted {
  readonly target: ResolvedTarget;
  /** As it was written. */
  readonly connectString: string | undefined;
  readonly user: string | undefined;
  /** An entry that spells the target another way does not count. */
  readonly byNameAlone: boolean | undefined;
}

/** What a wallet holds. Keys and certificates are PEM text, ready for node:tls. */
export interface Wallet {
  /** The client's private key, unencrypted. Not enumerable: logs, JSON and `...` leave it out. */
  readonly key?: string;
  /** The certificate of `key`, followed by its issuers. */
  readonly cert?: string;
  /** The certificates to trust. */
  readonly ca: readonly string[];
  readonly credentials: readonly WalletCredential[];
}

/** A folder; a .zip, .pem, .p12 or .sso file; or the bytes of such a file. */
export type WalletSource = string | Uint8Array;

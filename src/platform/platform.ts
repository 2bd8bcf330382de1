import type { TextCodec } from "../bytes/charsets.js";
import type { ByteStream } from "../net/stream.js";
import type { Configure } from "../net/target/configure.js";
import type { ConfigFolder, FileSource } from "../net/target/target.js";
import type { PacketCompressor } from "../protocol/compression.js";
import type { Crypto } from "../protocol/crypto.js";
import type { LoginWanted, Wallet, WalletCredential, WalletSource } from "./wallet.js";

/** How the client appears in the listener's log and in V$SESSION. */
export interface ClientIdentity {
  readonly program: string;
  readonly machine: string;
  readonly osUser: string;
  readonly pid: number;
}

/** What one TLS handshake presents, and whom it trusts. Keys and certificates are PEM. */
export interface TlsSettings {
  /** The name that the server's certificate should bear. */
  readonly host: string;
  /** The name sent to the server, if not `host`. */
  readonly serverName?: string | undefined;
  /** Other names that will do: after a redirect, the one first dialled. */
  readonly otherHosts: readonly string[];
  /** In place of the platform's authorities. */
  readonly ca?: readonly (string | Uint8Array)[] | undefined;
  readonly cert?: string | Uint8Array | undefined;
  readonly key?: string | Uint8Array | undefined;
  readonly passphrase?: string | undefined;
  /** The subject that the certificate must have, in place of a host's name. */
  readonly serverDn?: string | undefined;
  /** With `false`, any certificate from a trusted authority will do. */
  readonly matchName: boolean;
  /** The service's name will do as the common name, and a mismatch does not end the handshake. */
  readonly weakMatch?: { readonly serviceName: string | undefined } | undefined;
}

export interface SocketRequest {
  readonly host: string;
  readonly port: number;
  /** Set if `startTls` will follow. */
  readonly tls: TlsSettings | undefined;
  /** `host` and `port` are a proxy's, so TLS cannot start at once. */
  readonly proxied: boolean;
  /** Idle milliseconds before a keep-alive probe, or 0 for none. */
  readonly keepAliveMs: number;
  /** Aborts if opening fails or is given up, and never after the socket was taken over. */
  readonly signal: AbortSignal;
}

export interface Socket extends ByteStream {
  /** The IP address and port at the other end, where the runtime tells. */
  peer?: { readonly host: string; readonly port: number };
  /** `startTls` works more than once. */
  readonly canRenewTls?: boolean;
  /**
   * Shakes hands on the bare connection, abandoning any earlier TLS session without a word. Under
   * `weakMatch` it resolves with the error about a wrong name, for the caller to judge.
   */
  startTls(settings: TlsSettings): Promise<Error | undefined>;
}

export interface WalletReader {
  loadWallet(source: WalletSource, password?: string): Promise<Wallet>;
  walletFolder(source: WalletSource): Promise<ConfigFolder | undefined>;
  storedLogin(wallet: Wallet, wanted: LoginWanted): WalletCredential | undefined;
}

export interface DiagnosticsChannel {
  readonly hasSubscribers: boolean;
  publish(message: unknown): void;
}

/** All that the client needs from a runtime. What a runtime lacks is absent. */
export interface Platform {
  env(name: string): string | undefined;
  readonly files?: FileSource;
  readonly configure?: Configure;
  identity(): ClientIdentity;
  /** Every IP address of a name. Where this is absent, `openSocket` is given the name. */
  lookup?(host: string): Promise<string[]>;
  openSocket?(request: SocketRequest): Promise<Socket>;
  wallets?(): Promise<WalletReader>;
  /** Returns the class that compresses the packets of a connection. */
  compressor?(): Promise<new (sdu: number) => PacketCompressor>;
  /** The codec of a character set that is not Unicode, if it is known. */
  legacyCharset?(charsetId: number): Promise<TextCodec | undefined>;
  /** Returns a function that adds a line to this process's trace file in a folder. */
  traceFile?(directory: string): (line: string) => void;
  /**
   * Where a socket serves one request alone. Returns a test for being in the same request still.
   */
  markRequest?(): () => boolean;
  /** Shows a warning in the runtime's own way, where it has one. */
  warn?(message: string): void;
  diagnostics?(name: string): DiagnosticsChannel;
  loadCrypto(): Promise<Crypto>;
  /** Whether its cryptography has single DES. */
  readonly hasDes: boolean;
}

import { DriverError } from "../../../errors.js";
import type { ConfigFolder } from "../../../net/target/target.js";
import type { Wallet, WalletSource } from "../../wallet.js";
import { toWallet, type Contents } from "./contents.js";
import { walletError } from "./errors.js";
import { pemText, readPem } from "./pem.js";
import { openSource } from "./source.js";
import { isSso, readSso } from "./sso.js";

export { storedLogin } from "./stored-login.js";

const SSO = "cwallet.sso";
const P12 = "ewallet.p12";
const PEM = "ewallet.pem";

/** A sequence with a long or an indefinite length, which no PEM text starts with. */
const isPkcs12 = (bytes: Buffer): boolean => bytes[0] === 0x30 && bytes[1]! >= 0x80;

/**
 * Reads a wallet's key, certificates and stored credentials. A file's format is told by its
 * content, not its name.
 *
 * @throws DriverError `WALLET`, with the cause in `reason`
 */
export async function loadWallet(source: WalletSource, password?: string): Promise<Wallet> {
  if (typeof (password ?? "") !== "string") {
    throw new DriverError("INVALID_ARGUMENT", "`walletPassword` must be a string");
  }
  const secret = Buffer.from(password ?? "");
  const opened = await openSource(source);
  return "bytes" in opened ? readFile(opened.bytes, secret) : readFolder(opened.folder, secret);
}

/**
 * The folder or zip of a wallet as a place to read tnsnames.ora and sqlnet.ora from: pass it to
 * `resolveTarget` as `folder`. A wallet that is a single file has none.
 */
export async function walletFolder(source: WalletSource): Promise<ConfigFolder | undefined> {
  const opened = await openSource(source);
  return "folder" in opened ? opened.folder : undefined;
}

/** The first file that opens. PEM comes after the others, since it cannot store credentials. */
async function readFolder({ files, dir }: ConfigFolder, password: Buffer): Promise<Wallet> {
  const failures: DriverError[] = [];
  for (const name of password.length > 0 ? [P12, PEM, SSO] : [SSO, PEM, P12]) {
    // A wrong password is reported, not hidden by the file that needs none.
    const refusal = failures.find(({ reason }) => reason === "wrong-password");
    if (refusal && name === SSO) throw refusal;
    try {
      const bytes = await files.read(files.resolve(dir, name));
      if (bytes) return await readFile(Buffer.from(bytes), password);
    } catch (error) {
      const { reason, message, cause } = error as DriverError;
      failures.push(new DriverError("WALLET", `${name}: ${message}`, { reason, cause }));
    }
  }
  throw failures[0] ?? walletError("not-found", `The wallet has no ${SSO}, ${P12} or ${PEM}`);
}

async function readFile(bytes: Buffer, password: Buffer): Promise<Wallet> {
  try {
    return toWallet(await readContents(bytes, password));
  } catch (error) {
    if (error instanceof DriverError) throw error;
    throw walletError("malformed", "The wallet is damaged or cut short", error);
  }
}

async function readContents(bytes: Buffer, password: Buffer): Promise<Contents> {
  if (isSso(bytes)) return readSso(bytes);
  if (isPkcs12(bytes)) return (await import("./pkcs12.js")).readPkcs12(bytes, password);
  const text = pemText(bytes);
  if (text) return readPem(text, password);
  throw walletError("unsupported", "The wallet is not a zip, PEM, PKCS#12 or cwallet.sso file");
}

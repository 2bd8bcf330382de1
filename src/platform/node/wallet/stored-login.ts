import { parseConnectString } from "../../../net/target/parse.js";
import type { ParsedTarget, ResolvedTarget } from "../../../net/target/target.js";
import type { LoginWanted, Wallet, WalletCredential } from "../../wallet.js";

/** The user and password that the wallet stores for a target, if any. */
export function storedLogin(
  { credentials }: Wallet,
  { target, connectString, user, byNameAlone }: LoginWanted,
): WalletCredential | undefined {
  const name = (target.alias ?? connectString ?? "").replace(/^\s*\/@/, "");
  const entries = credentials.filter((entry) => !user || sameName(entry.user, user));
  // Aliases of one database often stand for different accounts, so an alias goes by name alone.
  return (
    entries.find((entry) => sameName(entry.connectString, name)) ??
    (target.alias || byNameAlone ? undefined : storedFor(target, entries))
  );
}

/** The entry that spells the target another way, unless several users have one. */
function storedFor(
  target: ResolvedTarget,
  entries: readonly WalletCredential[],
): WalletCredential | undefined {
  const found = entries.filter(({ connectString }) => {
    try {
      return destinationOf(parseConnectString(connectString)) === destinationOf(target);
    } catch {
      // A wallet may store a login under any text.
      return false;
    }
  });
  return found.every(({ user }) => sameName(user, found[0]!.user)) ? found[0] : undefined;
}

/** All that decides which database answers. */
function destinationOf(target: ParsedTarget): string {
  return JSON.stringify(
    (target.descriptions ?? [target]).map(
      ({ addresses, serviceName, sid, instanceName, connectData }) => [
        addresses,
        serviceName,
        sid,
        instanceName,
        connectData,
      ],
    ),
  ).toLowerCase();
}

function sameName(left: string, right: string): boolean {
  return left.trim().toUpperCase() === right.trim().toUpperCase();
}

// All of resolving that needs files. A platform that has them brings it in, so no other pays for it.
import { DriverError } from "../../errors.js";
import { readNetFile, type Entries } from "./net-file.js";
import { parseSpan, type Parsed } from "./parse.js";
import { readSettings } from "./settings.js";
import { fail } from "./syntax.js";
import type { ConfigFolder, FileSource, NetSettings, ParsedTarget } from "./target.js";

interface System {
  readonly files: FileSource;
  env(name: string): string | undefined;
}

export interface Configured {
  /** What the alias stands for, or else the target as written. */
  readonly target: ParsedTarget;
  readonly settings: NetSettings;
  /** Where the files were found. */
  readonly folder?: ConfigFolder | undefined;
}

/** Reads sqlnet.ora, and looks an alias up in tnsnames.ora. */
export type Configure = (
  parsed: Parsed,
  namedDir: string | undefined,
  wallet: ConfigFolder | undefined,
) => Promise<Configured>;

interface FoundFile {
  readonly folder: ConfigFolder;
  readonly path: string;
  readonly entries: Entries;
}

export async function configure(
  system: System,
  ...[{ target, isEasyConnect }, namedDir, wallet]: Parameters<Configure>
): Promise<Configured> {
  const { alias } = target;
  const sqlnet = await findFile(searchPath(system, namedDir, wallet, undefined), "sqlnet.ora");
  const settings = placeWallet(system, readSettings(sqlnet?.entries), sqlnet?.folder, wallet);
  const method = alias ? "TNSNAMES" : isEasyConnect && "EZCONNECT";
  const allowed = settings.directoryPath?.map((name) => (name === "HOSTNAME" ? "EZCONNECT" : name));
  if (method && allowed?.includes(method) === false) {
    const place = sqlnet!.entries.get("NAMES.DIRECTORY_PATH")!;
    fail(place, "naming-method-disabled", `NAMES.DIRECTORY_PATH does not allow ${method}`);
  }
  if (!alias) return { target, settings, folder: sqlnet?.folder };

  const folders = searchPath(system, namedDir, wallet, "/etc");
  const tnsnames = await findFile(folders, "tnsnames.ora");
  const named = lookUp(alias, tnsnames, folders, settings.defaultDomain);
  return { target: named, settings, folder: tnsnames!.folder };
}

function searchPath(
  { files, env }: System,
  namedDir: string | undefined,
  wallet: ConfigFolder | undefined,
  systemDir: string | undefined,
): ConfigFolder[] {
  const onDisk = (dir: string | undefined): ConfigFolder | undefined =>
    dir ? { files, dir: files.resolve(dir) } : undefined;
  const home = env("ORACLE_HOME");
  const folders = namedDir
    ? [onDisk(namedDir), wallet]
    : [wallet, ...[env("TNS_ADMIN"), systemDir, home && `${home}/network/admin`].map(onDisk)];
  return folders.filter((folder) => folder !== undefined);
}

/** Only the first file found is used: another could give the same alias to another database. */
export async function findFile(
  folders: ConfigFolder[],
  name: string,
): Promise<FoundFile | undefined> {
  for (const folder of folders) {
    const path = folder.files.resolve(folder.dir, name);
    const entries = await readNetFile(folder.files, path);
    if (entries) return { folder, path, entries };
  }
  return undefined;
}

function lookUp(
  alias: string,
  tnsnames: FoundFile | undefined,
  folders: readonly ConfigFolder[],
  domain: string | undefined,
): ParsedTarget {
  const names = domain && !alias.includes(".") ? [`${alias}.${domain}`, alias] : [alias];
  const entry = names.map((name) => tnsnames?.entries.get(name.toUpperCase())).find(Boolean);
  if (!entry) {
    const searched = folders.map((folder) => folder.dir).join(", ");
    const problem = tnsnames
      ? `is not in ${tnsnames.path}`
      : `needs a tnsnames.ora, and there is none in ${searched}: set \`configDir\` or TNS_ADMIN`;
    throw new DriverError(
      "CONFIG",
      `The alias ${alias} ${problem}. If it is a host, write host:port/service.`,
      { reason: "alias-not-found" },
    );
  }
  const { target } = parseSpan(entry);
  if (!target.options || target.alias)
    fail(entry, "no-address", `The alias ${alias} has no address`);
  return target;
}

/** Makes sqlnet.ora's WALLET_LOCATION a path. A wallet's own sqlnet.ora cannot name another. */
function placeWallet(
  { env }: System,
  settings: NetSettings,
  folder: ConfigFolder | undefined,
  wallet: ConfigFolder | undefined,
): NetSettings {
  const { walletLocation, ...defaults } = settings.defaults;
  if (!walletLocation || !folder || folder === wallet) return { ...settings, defaults };
  // SYSTEM is no folder: it stands for the system's authorities.
  if (/^system$/i.test(walletLocation)) return settings;
  // "?" is ORACLE_HOME. A cloud download says "?/network/admin" wherever it is unpacked.
  const path = walletLocation
    .replace(/^\?[/\\]network[/\\]admin/i, ".")
    .replace(/^\?/, "$ORACLE_HOME")
    .replace(/\$\{(\w+)\}|\$(\w+)/g, (written, braced?: string, bare?: string) => {
      const name = (braced ?? bare)!;
      return name === "TNS_ADMIN" ? folder.dir : (env(name) ?? written);
    });
  const resolved = folder.files.resolve(folder.dir, path);
  return { ...settings, defaults: { ...defaults, walletLocation: resolved } };
}

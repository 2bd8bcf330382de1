import { UnicodePattern } from "../../bytes/unicode-pattern.js";
import { DriverError, OracleError, oraCode } from "../../errors.js";

const NAME = /^[a-z][\w ]{0,63}$/i;
/** Any text without control characters. A quote in it is doubled. */
const FORMAT = /* @__PURE__ */ new UnicodePattern("^[^\\p{Cc}]{1,255}$");
const TWO_MARKS = /* @__PURE__ */ new UnicodePattern(
  "^([^\\p{Cc}\\d<>+-])(?!\\1)[^\\p{Cc}\\d<>+-]$",
);
const ZONE = /^(?:[+-]\d\d?:\d\d|[a-z][\w/+-]{0,63})$/i;
const INVALID_NLS = 12705;

/** Language and territory come first, since setting them resets the formats. */
const NLS_PARAMETERS = [
  ["language", "NLS_LANGUAGE", NAME],
  ["territory", "NLS_TERRITORY", NAME],
  ["dateFormat", "NLS_DATE_FORMAT", FORMAT],
  ["dateLanguage", "NLS_DATE_LANGUAGE", NAME],
  ["timestampFormat", "NLS_TIMESTAMP_FORMAT", FORMAT],
  ["timestampTzFormat", "NLS_TIMESTAMP_TZ_FORMAT", FORMAT],
  ["numericCharacters", "NLS_NUMERIC_CHARACTERS", TWO_MARKS],
  ["sort", "NLS_SORT", NAME],
  ["comp", "NLS_COMP", NAME],
] as const;

export type NlsSettings = { readonly [Key in (typeof NLS_PARAMETERS)[number][0]]?: string };

/** The statement that the server runs as part of logon, with the NUL that it expects at the end. */
export function alterSessionStatement(
  timeZone: string,
  nls: NlsSettings,
  env: (name: string) => string | undefined,
): string {
  const unknown = Object.keys(nls).find((key) => !NLS_PARAMETERS.some(([known]) => key === known));
  if (unknown !== undefined)
    throw new DriverError("CONFIG", `\`nls.${unknown}\` is not an option.`);
  if (typeof timeZone !== "string" || !ZONE.test(timeZone)) {
    throw new DriverError("CONFIG", '`timeZone` must be a region, or an offset such as "+05:30".');
  }
  // NLS_LANG is language_territory.charset, each part optional. The wire's charset is fixed.
  const [, language, territory] = /^([^_.]*)_?([^.]*)/.exec(env("NLS_LANG")?.trim() ?? "")!;
  const fromLang: NlsSettings = { language, territory };
  let statement = "ALTER SESSION SET";
  for (const [key, parameter, pattern] of NLS_PARAMETERS) {
    const value = nls[key] ?? (key in fromLang ? fromLang[key] : env(parameter));
    if (value === undefined || value === "") continue;
    if (typeof value !== "string" || !pattern.test(value)) {
      // The number that Oracle's own clients give for a bad setting.
      const text = `invalid NLS parameter value specified (${parameter})`;
      throw new OracleError(INVALID_NLS, `${oraCode(INVALID_NLS)}: ${text}`);
    }
    statement += ` ${parameter}='${value.replaceAll("'", "''")}'`;
  }
  return `${statement} TIME_ZONE='${/^UTC$/i.test(timeZone) ? "+00:00" : timeZone}'\0`;
}

const NOT_ASCII = /[^\0-~]/;
/** What each Unicode category holds below DEL. */
const ASCII_PART: Readonly<Record<string, string>> = {
  L: "A-Za-z",
  M: "",
  N: "0-9",
  Cc: "\0-\x1f",
};

/**
 * A regular expression with Unicode categories, each inside a `[]` class. V8 takes up to a
 * millisecond to build one, even of a literal that never runs, so ASCII text is matched without.
 */
export class UnicodePattern {
  private readonly source: string;
  private readonly flags: string;
  private ascii: RegExp | undefined;
  private whole: RegExp | undefined;

  constructor(source: string, flags = "") {
    this.source = source;
    this.flags = `${flags}u`;
  }

  /** The expression to use on this text, or on any part of it. */
  for(text: string): RegExp {
    const { source, flags } = this;
    if (NOT_ASCII.test(text)) return (this.whole ??= new RegExp(source, flags));
    return (this.ascii ??= new RegExp(
      source.replace(/\\p\{(\w+)\}/g, (whole, name: string) => ASCII_PART[name] ?? whole),
      flags,
    ));
  }

  test(text: string): boolean {
    return this.for(text).test(text);
  }
}

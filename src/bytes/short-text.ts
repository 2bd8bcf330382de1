/** Up to this many bytes, reading text in JavaScript beats a call into the runtime. */
export const MAX_SHORT_TEXT = 48;
/** Text as short as this is often a code that many rows share, such as a status or a currency. */
const MAX_CODE_SIZE = 12;
const CODE_PLACES = 256;
/** Each byte after the first of a character has this mark and six bits. */
const CONTINUATION = 0x80;
const SIX_BITS = 0x3f;

/** The last code in each place. Sharing one saves making it, and later collecting it. */
const codes = /* @__PURE__ */ new Array<string | undefined>(CODE_PLACES).fill(undefined);
/** For each of `codes`, its size and then the bytes that it was read from. */
const codeBytes = /* @__PURE__ */ new Uint8Array(CODE_PLACES * (1 + MAX_CODE_SIZE));
/** An array of each length, since an array's length is its count of arguments. */
const unitArrays: number[][] = [];

/** UTF-8 of 1 to `MAX_SHORT_TEXT` bytes. Undefined for a four-byte character, and for damage. */
export function readShortText(bytes: Uint8Array, start: number, size: number): string | undefined {
  return size > MAX_CODE_SIZE ? decode(bytes, start, size) : readCode(bytes, start, size);
}

function readCode(bytes: Uint8Array, start: number, size: number): string | undefined {
  // Three bytes tell most codes apart, and a hash of all would cost another loop.
  const ends = bytes[start]! * 31 + bytes[start + size - 1]!;
  const place = (ends * 31 + bytes[start + (size >> 1)]! * 7 + size) & (CODE_PLACES - 1);
  const held = place * (1 + MAX_CODE_SIZE);
  let difference = codeBytes[held]! ^ size;
  for (let index = 0; index < size; index++) {
    difference |= codeBytes[held + 1 + index]! ^ bytes[start + index]!;
  }
  if (difference === 0) return codes[place];
  codes[place] = decode(bytes, start, size);
  codeBytes[held] = size;
  for (let index = 0; index < size; index++) codeBytes[held + 1 + index] = bytes[start + index]!;
  return codes[place];
}

function decode(bytes: Uint8Array, start: number, size: number): string | undefined {
  const end = start + size;
  const units = unitArray(size);
  let count = 0;
  // Most text is ASCII, where a turn of the loop costs more than a byte does. So a turn takes four.
  for (; count + 4 <= size; count += 4) {
    const at = start + count;
    const first = (units[count] = bytes[at]!);
    const second = (units[count + 1] = bytes[at + 1]!);
    const third = (units[count + 2] = bytes[at + 2]!);
    const fourth = (units[count + 3] = bytes[at + 3]!);
    if ((first | second | third | fourth) >= 0x80) break;
  }
  while (count < size && (units[count] = bytes[start + count]!) < 0x80) count++;
  if (count === size) return String.fromCharCode.apply(null, units);
  for (let at = start + count; at < end;) {
    let unit = bytes[at++]!;
    if (unit >= 0x80) {
      if (unit < 0xc2 || unit >= 0xf0 || at === end) return undefined;
      const isLong = unit >= 0xe0;
      const second = bytes[at++]! ^ CONTINUATION;
      if (second > SIX_BITS) return undefined;
      unit = ((unit & 0x1f) << 6) | second;
      if (isLong) {
        if (at === end) return undefined;
        const third = bytes[at++]! ^ CONTINUATION;
        unit = (unit << 6) | third;
        if (third > SIX_BITS || unit < 0x800 || (unit & 0xf800) === 0xd800) return undefined;
      }
    }
    units[count++] = unit;
  }
  const exact = unitArray(count);
  for (let index = 0; index < count; index++) exact[index] = units[index]!;
  return String.fromCharCode.apply(null, exact);
}

function unitArray(length: number): number[] {
  return (unitArrays[length] ??= Array.from({ length }, () => 0));
}

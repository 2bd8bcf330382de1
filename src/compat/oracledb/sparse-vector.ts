import { isCount, isObject, isPositive } from "./checks.js";
import { Njs, njs } from "./errors.js";
import { Buffer } from "./node.js";

/** The values of a VECTOR. A `Uint8Array` is the BINARY format. */
export type VectorValues = Float32Array | Float64Array | Int8Array | Uint8Array;

/** What a `SparseVector` is made from. */
export interface SparseParts {
  /** The length of the whole vector, zeros included: at least 1. */
  numDimensions: number;
  /** Where each of `values` stands, from 0 and below `numDimensions`. */
  indices: Uint32Array | number[];
  /** One for each index. A plain array becomes a `Float64Array`. */
  values: VectorValues | number[];
}

export function isDenseVector(value: unknown): value is VectorValues {
  if (value instanceof Uint8Array) return !Buffer.isBuffer(value);
  return (
    value instanceof Float32Array || value instanceof Float64Array || value instanceof Int8Array
  );
}

/** A VECTOR that keeps only the values that are not zero. */
export class SparseVector {
  /** The length of the whole vector, zeros included. 0 if it was made from nothing. */
  readonly numDimensions: number = 0;
  /** Where each of `values` stands, from 0. */
  readonly indices: Uint32Array = new Uint32Array();
  /** One for each index. The kind of array is the vector's format. */
  readonly values: VectorValues = new Float64Array();

  /** From its parts, from text such as "[8,[2],[1.5]]", or from all of its values. */
  constructor(input?: SparseParts | string | VectorValues | number[]) {
    if (!input) return;
    const { numDimensions, indices, values } = partsOf(input);
    if (!Array.isArray(values) && !isDenseVector(values)) {
      throw njs(Njs.SparseValues, "a sparse vector's values must be an array");
    }
    if (!Array.isArray(indices) && !(indices instanceof Uint32Array)) {
      throw njs(Njs.SparseIndices, "a sparse vector's indices must be an array or a Uint32Array");
    }
    if (indices.length !== values.length) {
      throw njs(Njs.SparseLengths, "a sparse vector needs one index for each value");
    }
    if (!isPositive(numDimensions)) {
      throw njs(Njs.SparseDimensions, "a sparse vector's dimensions must be a positive integer");
    }
    const bad = indices.findIndex((index) => !isCount(index) || index >= numDimensions);
    if (bad >= 0) throw njs(Njs.SparseIndex, `index ${bad} of a sparse vector is not valid`);
    this.numDimensions = numDimensions;
    this.indices = Uint32Array.from(indices);
    this.values = Array.isArray(values) ? Float64Array.from(values) : values;
  }

  /** All of its values, zeros included, or null if it has no dimensions. */
  dense(): VectorValues | null {
    if (this.numDimensions === 0) return null;
    const all = new (this.values.constructor as Float64ArrayConstructor)(this.numDimensions);
    for (const [at, index] of this.indices.entries()) all[index] = this.values[at]!;
    return all;
  }

  /** Its three parts. */
  toJSON(): SparseParts {
    return { numDimensions: this.numDimensions, indices: this.indices, values: this.values };
  }
}

function partsOf(input: unknown): SparseParts {
  if (typeof input === "string") return parseParts(input);
  if (Array.isArray(input) || isDenseVector(input)) {
    const indices = [...input.keys()].filter((index) => input[index] !== 0);
    return { numDimensions: input.length, indices, values: indices.map((index) => input[index]) };
  }
  if (isObject(input) && "numDimensions" in input && "indices" in input && "values" in input) {
    return input as unknown as SparseParts;
  }
  throw njs(Njs.SparseInput, "a sparse vector is made from its parts, their text, or an array");
}

function parseParts(text: string): SparseParts {
  let parts: unknown;
  try {
    parts = JSON.parse(text);
  } catch {
    throw njs(Njs.SparseJson, "a sparse vector's text is not JSON");
  }
  if (!Array.isArray(parts) || parts.length !== 3) {
    throw njs(Njs.SparseParts, "a sparse vector's text must be [dimensions, indices, values]");
  }
  return { numDimensions: parts[0], indices: parts[1], values: parts[2] };
}

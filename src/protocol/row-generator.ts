import { MAX_SHORT_LENGTH } from "../bytes/lengths.js";
import { MessageType } from "./codes.js";
import type { ColumnPlan, RowCode } from "./row-code.js";

/** Past this many columns the engine no longer optimises the generated function. */
const MAX_GENERATED_COLUMNS = 128;
/** V8 compiles a function twice if a call is still in its loop when the first result is ready. */
const ROWS_PER_CALL = 32;

let generationAllowed = true;

/**
 * Code written for these columns alone. Returns undefined where that is forbidden or no quicker.
 */
export function generateRowCode(
  columns: readonly ColumnPlan[],
  keys: readonly string[] | undefined,
): RowCode | undefined {
  if (!generationAllowed || columns.length > MAX_GENERATED_COLUMNS) return undefined;
  try {
    const decoders = columns.map((column) => column.decode);
    return new Function("decoders", generate(columns, keys))(decoders) as RowCode;
  } catch (error) {
    // Sandboxes and pages with a content security policy forbid it, and only trying tells.
    if (!(error instanceof EvalError)) throw error;
    generationAllowed = false;
    return undefined;
  }
}

function generate(columns: readonly ColumnPlan[], keys: readonly string[] | undefined): string {
  const literal = (value: (column: number) => string): string => {
    if (!keys) return `[${columns.map((_, column) => value(column)).join()}]`;
    // Only as a computed key is "__proto__" an ordinary property.
    const property = (key: string): string =>
      key === "__proto__" ? '["__proto__"]' : JSON.stringify(key);
    return `{${keys.map((key, column) => `${property(key)}:${value(column)}`).join()}}`;
  };
  const build = `(values)=>(${literal((column) => `values[${column}]`)})`;
  const simple = columns.every(({ form }) => form === "plain" || form === "absent");
  if (!simple) return `return {build:${build},readRun:undefined}`;

  const each = (line: (column: number, sent: string, immutable: boolean) => string): string =>
    columns
      .map(({ form, immutable }, column) =>
        form === "absent"
          ? ""
          : line(column, `(mask${column >> 3}&${1 << (column & 7)})`, immutable),
      )
      .join("");
  const masks = Array.from({ length: Math.ceil(columns.length / 8) }, (_, byte) => `mask${byte}`);
  // A row is measured before any of it is decoded, so that stopping leaves no trace. A mutable
  // value is decoded from the latest bytes sent for it: `start` stays -1 until this call has some.
  // Nothing is read past `end`: a read outside the buffer would cost the optimised code.
  return `
    ${each((n) => `const decode${n}=decoders[${n}];`)}
    const readSome=(input,rows,last)=>{
      const bytes=input.bytes,end=input.end;
      let position=input.position;
      ${each((n, _, immutable) =>
        immutable ? `let value${n}=last.values[${n}];` : `let start${n}=-1,length${n}=0;`,
      )}
      try{
        for(let count=0;position<end;count++){
          if(count===${ROWS_PER_CALL})return true;
          let at=position${masks.map((mask) => `,${mask}=255`).join("")};
          if(bytes[at]===${MessageType.BitVector}){
            if(at+${4 + masks.length}>=end||bytes[at+1]>2)break;
            at+=2+bytes[at+1];
            ${masks.map((mask) => `${mask}=bytes[at++];`).join("")}
          }
          if(bytes[at++]!==${MessageType.RowData})break;
          ${each(
            (n, sent) =>
              `let from${n}=0,size${n}=0;if${sent}{if(at>=end)break;size${n}=bytes[at++];` +
              `if(size${n}>${MAX_SHORT_LENGTH})break;from${n}=at;at+=size${n};}`,
          )}
          if(at>end)break;
          ${each((n, sent, immutable) =>
            immutable
              ? `if${sent}value${n}=size${n}===0?null:decode${n}(bytes,from${n},size${n});`
              : `if${sent}{start${n}=from${n};length${n}=size${n};}const value${n}=start${n}<0?` +
                `last.repeat(${n}):length${n}===0?null:decode${n}(bytes,start${n},length${n});`,
          )}
          rows.push(${literal((n) => (columns[n]!.form === "absent" ? "null" : `value${n}`))});
          position=at;
        }
      }finally{
        input.position=position;
        ${each((n, _, immutable) =>
          immutable
            ? `last.values[${n}]=value${n};`
            : `if(start${n}>=0)last.hold(${n},bytes,start${n},length${n});`,
        )}
      }
    };
    return {build:${build},readRun(input,rows,last){while(readSome(input,rows,last));}}`;
}

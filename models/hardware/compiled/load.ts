import binary from "#wasm";
import * as source from "./exports.ts";

declare const pointsTo: unique symbol;

/** Stands for an object on the other side of the border between JavaScript and the compiled code. */
export interface Handle<T> {
  readonly [pointsTo]: T;
}

type Crossing<T> = T extends object ? Handle<T> : T;
type Source = typeof source;

/** The functions of exports.ts. Only numbers cross the border, so they take and return handles in place of objects. */
export type Compiled = {
  readonly [Name in keyof Source]: Source[Name] extends (...input: infer Input) => infer Output
    ? (...input: { [Place in keyof Input]: Crossing<Input[Place]> }) => Crossing<Output>
    : never;
} & {
  /** Lets the compiled code use an object of a `declare class` type, for the rest of the run. */
  share<T extends object>(object: T): Handle<T>;
};

/** The source itself gives the same results, at about a third of the speed. */
export const AS_JAVASCRIPT = { ...source, share: (object: object) => object } as unknown as Compiled;

type Members = Record<string, unknown>;
type Method = (...input: number[]) => unknown;

let module: WebAssembly.Module | undefined;

/** An instance with a memory of its own, for one run. */
export function loadCompiled(): Compiled {
  const shared: Members[] = [{}];
  const share = (object: object): number => shared.push(object as Members) - 1;
  const crossing = (value: unknown): unknown => (typeof value === "object" && value !== null ? share(value) : value);
  try {
    module ??= new WebAssembly.Module(bytesOf(atob(binary)));
    const imports: Record<string, Record<string, Method>> = {};
    // AssemblyScript names them Class#method and Class#get:property, and passes `this` first.
    for (const { module: file, name } of WebAssembly.Module.imports(module)) {
      const member = name.replace(/.*[#:]/, "");
      imports[file] ??= {};
      const methods: Method[] = [];
      const read: Method = (handle) => crossing(shared[handle][member]);
      // A rest parameter would allocate at each call.
      const call: Method = (handle, a, b, c, d, e, f) => {
        methods[handle] ??= (shared[handle][member] as Method).bind(shared[handle]);
        return crossing(methods[handle](a, b, c, d, e, f));
      };
      imports[file][name] = name.includes("#get:") ? read : call;
    }
    return { ...new WebAssembly.Instance(module, imports).exports, share } as unknown as Compiled;
  } catch {
    // WebAssembly may be switched off, or lack the 10 GB of address space that V8 reserves, as under `ulimit -v`.
    return AS_JAVASCRIPT;
  }
}

function bytesOf(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

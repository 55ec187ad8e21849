/** What build-wasm.mjs makes of exports.ts, in base 64. */
declare const binary: string;
export default binary;

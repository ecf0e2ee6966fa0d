/** Each top-level declaration of `runtime/`, as JavaScript, and the others that it names. The build writes the module. */
export const RUNTIME: ReadonlyMap<string, { readonly text: string; readonly uses: readonly string[] }>;

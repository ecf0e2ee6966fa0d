/** `runtime/assembly`, compiled. The build writes the module. */
export const RUNTIME_BASE64: string;

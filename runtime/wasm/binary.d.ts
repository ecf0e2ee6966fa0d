/** `runtime/assembly`, compiled for one thread and for shared memory. The build writes the module. */
export const RUNTIME_BASE64: string;
export const SHARED_RUNTIME_BASE64: string;

export * from './heap';
export * from './arena';
export * from './tables';
export * from './join';
export * from './sort';
export * from './lists';
export * from './wide';
export * from './views';

// Stands for src/protocol/row-generator.ts in the build for Workers, which forbid generated code.
export const generateRowCode = () => undefined;

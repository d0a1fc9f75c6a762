// jstat ships no types. Only what the library calls is declared.
declare module "jstat" {
  const jStat: {
    ibeta(x: number, a: number, b: number): number;
    normal: { inv(p: number, mean: number, sd: number): number; cdf(x: number, mean: number, sd: number): number };
    gamma: { inv(p: number, shape: number, scale: number): number };
    studentt: { inv(p: number, degreesOfFreedom: number): number };
  };
  export default jStat;
}

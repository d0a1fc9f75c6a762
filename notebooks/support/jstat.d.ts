// Types for jstat in notebooks, since it ships none. What is not listed here can be called too, unchecked.
/* eslint-disable @typescript-eslint/no-explicit-any */

declare namespace jStat {
  /** A distribution whose functions take its parameters last. Calling it fixes them. */
  interface Distribution<Parameters extends number[]> {
    (...parameters: Parameters): any;
    pdf(x: number, ...parameters: Parameters): number;
    cdf(x: number, ...parameters: Parameters): number;
    /** The quantile function. */
    inv(p: number, ...parameters: Parameters): number;
    mean(...parameters: Parameters): number;
    median(...parameters: Parameters): number;
    variance(...parameters: Parameters): number;
    sample(...parameters: Parameters): number;
  }

  type Counting<Parameters extends number[]> = Pick<Distribution<Parameters>, "pdf" | "cdf"> & Record<string, any>;

  interface JStat {
    (...values: any[]): any;
    [other: string]: any;
    jStat: JStat;

    beta: Distribution<[alpha: number, beta: number]>;
    centralF: Distribution<[degrees1: number, degrees2: number]>;
    chisquare: Distribution<[degrees: number]>;
    exponential: Distribution<[rate: number]>;
    gamma: Distribution<[shape: number, scale: number]>;
    lognormal: Distribution<[mu: number, sigma: number]>;
    normal: Distribution<[mean: number, deviation: number]>;
    pareto: Distribution<[scale: number, shape: number]>;
    studentt: Distribution<[degrees: number]>;
    uniform: Distribution<[low: number, high: number]>;
    weibull: Distribution<[scale: number, shape: number]>;
    binomial: Counting<[trials: number, p: number]>;
    poisson: Counting<[mean: number]>;

    sum(values: ArrayLike<number>): number;
    mean(values: ArrayLike<number>): number;
    median(values: ArrayLike<number>): number;
    /** Of the population, unless `ofSample`. */
    variance(values: ArrayLike<number>, ofSample?: boolean): number;
    /** Of the population, unless `ofSample`. */
    stdev(values: ArrayLike<number>, ofSample?: boolean): number;
    percentile(values: ArrayLike<number>, fraction: number, exclusive?: boolean): number;
    corrcoeff(x: ArrayLike<number>, y: ArrayLike<number>): number;
    spearmancoeff(x: ArrayLike<number>, y: ArrayLike<number>): number;
  }
}

declare const jStat: jStat.JStat;
export = jStat;

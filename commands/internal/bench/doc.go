// Package bench measures the built program from outside, for docs/performance.md.
// It holds only benchmarks, which need Linux. .ci/bench runs them.
package bench

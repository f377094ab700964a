/** Seeded generators of workloads. The same seed always gives the same data. */
@NullMarked
package io.nearhand.engine.workload;

import org.jspecify.annotations.NullMarked;

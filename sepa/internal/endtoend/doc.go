// Package endtoend holds the tests that solve whole models through the real SCIP, and the soak. It has no other code.
package endtoend

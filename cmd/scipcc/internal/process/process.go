// Package process starts a command that ends with this program, and measures its memory.
package process

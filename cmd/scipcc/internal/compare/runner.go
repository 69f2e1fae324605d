package compare

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/scipcc/scipcc/cmd/scipcc/internal/process"
	"github.com/scipcc/scipcc/cmd/scipcc/internal/solve"
	"github.com/scipcc/scipcc/scipgo"
)

// model is an instance's file. A generated one lives from its first run to its last.
type model struct {
	once    sync.Once
	path    string
	err     error
	pending int
}

// Run does the runs that the store lacks, each in a process of its own, and returns
// the plan's records. progress is told how many of the total are done.
func (p *Plan) Run(ctx context.Context, store *Store, progress func(done, total int)) ([]Record, error) {
	scratch, err := os.MkdirTemp("", "scipcc-compare-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(scratch)
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)

	tasks, models := p.tasks(), make([]model, len(p.Instances))
	queue, runs := make(chan task, len(tasks)), make([]string, len(tasks))
	for i, t := range tasks {
		runs[i] = t.record.Run
		if !store.has(t.record.Run) {
			queue <- t
			models[t.instance].pending++
		}
	}
	close(queue)
	done := len(tasks) - len(queue)
	progress(done, len(tasks))

	var mutex sync.Mutex
	var workers sync.WaitGroup
	for range p.Jobs {
		workers.Go(func() {
			for t := range queue {
				m := &models[t.instance]
				m.once.Do(func() { m.path, m.err = p.prepare(ctx, t.instance, scratch) })
				record := p.execute(ctx, t, m)
				if ctx.Err() != nil || record.Status == scipgo.Interrupted {
					return // an interrupted run is no result
				}
				mutex.Lock()
				if err := store.Add(record); err != nil {
					cancel(err)
				}
				m.pending--
				if m.pending == 0 && p.Instances[t.instance].Generate != nil {
					_ = os.Remove(m.path) // the scratch folder goes in the end anyway
				}
				done++
				progress(done, len(tasks))
				mutex.Unlock()
			}
		})
	}
	workers.Wait()
	if done < len(tasks) {
		return store.pick(runs), errors.Join(fmt.Errorf("stopped after %d of %d runs", done, len(tasks)), context.Cause(ctx))
	}
	return store.pick(runs), nil
}

func (p *Plan) prepare(ctx context.Context, instance int, scratch string) (string, error) {
	generate := p.Instances[instance].Generate
	if generate == nil {
		return p.Instances[instance].Path, nil
	}
	path := filepath.Join(scratch, fmt.Sprint(instance, p.Instances[instance].extension))
	if output, err := exec.CommandContext(ctx, p.Executable, append(generate, "-o", path)...).CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, firstLine(string(output)))
	}
	return path, nil
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	return line
}

func noResult(status scipgo.Status) solve.Result {
	unknown := solve.Number(math.NaN())
	return solve.Result{Status: status, Objective: unknown, DualBound: unknown, RootDualBound: unknown, Gap: unknown}
}

func (p *Plan) execute(ctx context.Context, t task, m *model) Record {
	record := t.record
	record.Result = noResult(crashed)
	if m.err != nil {
		record.Error = m.err.Error()
		return record
	}
	arguments := append([]string{"--json", "--trace", fmt.Sprint("--time-limit=", p.TimeLimit)}, t.setting.arguments...)
	if p.MemoryLimitMB > 0 {
		arguments = append(arguments, fmt.Sprint("--set=limits/memory=", p.MemoryLimitMB))
	}
	for _, assignment := range p.Assignments {
		arguments = append(arguments, "--set="+assignment)
	}
	// SCIP looks at the clock only now and then, and reading does not count.
	ctx, cancel := context.WithTimeout(ctx, time.Duration(min(1e9, 1.5*p.TimeLimit+60)*float64(time.Second)))
	defer cancel()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, p.Executable, append(arguments, "--", m.path)...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	peakMB, outgrown, err := p.supervise(cmd)
	record.PeakMB = peakMB
	switch {
	case outgrown:
		record.Status = scipgo.MemoryLimit
	case err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded):
		record.Status = scipgo.TimeLimit
		record.SolveTime = p.TimeLimit
		record.Error = "killed long after the time limit"
	case err != nil:
		record.Error = strings.TrimSuffix(fmt.Sprint(err, ": ", firstLine(stderr.String())), ": ")
	default:
		if err := json.Unmarshal(stdout.Bytes(), &record.Result); err != nil {
			record.Result, record.Error = noResult(crashed), err.Error()
		}
		record.Solution = nil
	}
	return record
}

// supervise runs the command, and kills it if its memory passes the limit. SCIP's own limit counts only part of its memory.
func (p *Plan) supervise(cmd *exec.Cmd) (peakMB float64, outgrown bool, err error) {
	const megabyte, longestPause = 1 << 20, 100 * time.Millisecond
	run, err := process.Start(cmd)
	if err != nil {
		return 0, false, err
	}
	defer run.Release()
	ended := make(chan error, 1)
	go func() { ended <- cmd.Wait() }()
	for pause := longestPause / 16; ; pause = min(2*pause, longestPause) {
		select {
		case err := <-ended:
			return math.Round(run.PeakBytes() / megabyte), outgrown, err
		case <-time.After(pause):
		}
		if run.ResidentBytes() > p.MemoryLimitMB*megabyte && p.MemoryLimitMB > 0 {
			outgrown = cmd.Process.Kill() == nil || outgrown
		}
	}
}

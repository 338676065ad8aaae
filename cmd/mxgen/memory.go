package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/mxgen/mxgen/internal/model"
)

// memoryFlags is --memory and --buffer. A command registers those that it has.
type memoryFlags struct {
	kind   string
	buffer int
}

// register adds --memory, with a usage that says what it does in this command.
func (f *memoryFlags) register(cmd *cobra.Command, usage string) {
	choiceFlag(cmd, &f.kind, "memory", usage, "sc", "tso")
}

func (f *memoryFlags) registerBuffer(cmd *cobra.Command) {
	cmd.Flags().IntVar(&f.buffer, "buffer", model.DefaultBuffer, "let the store buffer of each process hold `K` stores")
}

func (f *memoryFlags) isTSO() bool { return f.kind == "tso" }

func (f *memoryFlags) validate(cmd *cobra.Command) error {
	switch {
	case !cmd.Flags().Changed("buffer"):
		return nil
	case f.kind == "sc":
		return errors.New("--buffer needs --memory tso: sequentially consistent memory has no store buffers")
	case f.buffer < 1 || f.buffer > model.MostBuffer:
		return fmt.Errorf("--buffer must be from 1 to %d", model.MostBuffer)
	}
	return nil
}

// choice is a flag that takes one of a few words.
type choice struct {
	value *string
	words []string
}

// choiceFlag adds a flag that takes one of the words, and completes them. The first is the default.
func choiceFlag(cmd *cobra.Command, value *string, name, usage string, words ...string) {
	*value = words[0]
	cmd.Flags().Var(choice{value, words}, name, usage)
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

func (c choice) Type() string { return strings.Join(c.words, "|") }

func (c choice) String() string { return *c.value }

func (c choice) Set(word string) error {
	if !slices.Contains(c.words, word) {
		return errors.New("want " + english.OxfordWordSeries(c.words, "or"))
	}
	*c.value = word
	return nil
}

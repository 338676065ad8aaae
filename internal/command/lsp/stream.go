package lsp

import (
	"bufio"
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"regexp"
	"strconv"
	"strings"

	"github.com/sourcegraph/jsonrpc2"
)

// maxMessage is far above the largest spec. A greater length is taken for a bad header, and is not waited for.
const maxMessage = 64 << 20

// lengthHeader is looked for anywhere in a line, since the rest of a bad message may stand before it.
var lengthHeader = regexp.MustCompile(`(?i)content-length:[ \t]*(\d+)[ \t]*\r?\n`)

// stream frames messages. Where jsonrpc2's own would end at a malformed one, it answers with an error and reads on.
// All writes come from the goroutine that reads.
type stream struct {
	in  *bufio.Reader
	out io.Writer
	log *log.Logger
	// unread holds the bytes of later messages that were read because a header overstated its length.
	unread bytes.Buffer
	// writeErr is the first failure to write, which ends the conversation.
	writeErr error
}

// Close leaves the two directions open, since they belong to the caller.
func (*stream) Close() error { return nil }

func (s *stream) WriteObject(message any) error {
	if s.writeErr == nil {
		s.writeErr = jsonrpc2.VSCodeObjectCodec{}.WriteObject(s.out, message)
	}
	return s.writeErr
}

func (s *stream) ReadObject(message any) error {
	for s.writeErr == nil {
		length, err := s.readHeader()
		if err != nil {
			return err
		}
		if length < 0 {
			s.refuse(nil, jsonrpc2.CodeParseError, fmt.Sprintf("the header has no Content-Length from 0 to %d", maxMessage))
			continue
		}
		body := make([]byte, length)
		if _, err := io.ReadFull(io.MultiReader(&s.unread, s.in), body); err != nil {
			return err
		}
		if s.decode(body, message) {
			return nil
		}
	}
	return s.writeErr
}

// readHeader gives the length of the next body, or -1 if its header has none.
func (s *stream) readHeader() (int, error) {
	for length, isEmpty := -1, true; ; {
		line, err := s.readLine()
		if err != nil {
			return 0, err
		}
		if strings.TrimSpace(line) == "" {
			if !isEmpty {
				return length, nil
			}
			continue
		}
		isEmpty = false
		if match := lengthHeader.FindStringSubmatch(line); match != nil {
			if length, err = strconv.Atoi(match[1]); err != nil || length > maxMessage {
				length = -1
			}
		}
	}
}

func (s *stream) readLine() (string, error) {
	start, err := s.unread.ReadString('\n')
	if err == nil {
		return start, nil
	}
	rest, err := s.in.ReadString('\n')
	return start + rest, err
}

// decode reports whether body is a message, and refuses it if not.
func (s *stream) decode(body []byte, message any) bool {
	decoder := json.NewDecoder(bytes.NewReader(body))
	var value json.RawMessage
	err := decoder.Decode(&value)
	// The next header is looked for in what is left, which is all of it after an error.
	s.unread = *bytes.NewBuffer(append(body[decoder.InputOffset():], s.unread.Bytes()...))
	if err != nil {
		s.refuse(nil, jsonrpc2.CodeParseError, "the message is not JSON: "+err.Error())
		return false
	}
	if value[0] == '{' && json.Unmarshal(value, message) == nil {
		return true
	}
	var request struct{ ID *jsonrpc2.ID }
	if json.Unmarshal(value, &request) != nil {
		request.ID = nil
	}
	s.refuse(request.ID, jsonrpc2.CodeInvalidRequest, "the message is no request: it needs a method, and a whole number or a string as its id")
	return false
}

// refuse answers with an error. A jsonrpc2.Response cannot have the null id that stands for an unknown one.
func (s *stream) refuse(id *jsonrpc2.ID, code int64, reason string) {
	s.log.Print(reason)
	_ = s.WriteObject(struct { // writeErr keeps a failure
		Version string         `json:"jsonrpc"`
		ID      *jsonrpc2.ID   `json:"id"`
		Error   jsonrpc2.Error `json:"error"`
	}{"2.0", id, jsonrpc2.Error{Code: code, Message: reason}})
}

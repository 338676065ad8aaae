package page_test

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/mxgen/mxgen/internal/testkit/spectest"
)

// browser drives headless Chromium by the DevTools protocol, over a pair of pipes.
type browser struct {
	t       *testing.T
	send    *os.File
	receive *bufio.Reader
	session string
	lastID  int
	loads   int
	// complaints gathers exceptions, breaches of the page's policy, and requests for anything but the page.
	complaints []string
}

type object = map[string]any

func findChromium(t *testing.T) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil && runtime.GOOS != "windows" {
			return path
		}
	}
	t.Skip("the pages are not tested in a browser: that needs chromium on the PATH, and a system other than Windows")
	return ""
}

func newBrowser(t *testing.T) *browser {
	spectest.Slow(t)
	chromium := findChromium(t)
	profile := must(os.MkdirTemp("", "mxgen-chromium"))
	args := []string{
		"--headless", "--disable-smooth-scrolling", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
		"--remote-debugging-pipe", "--user-data-dir=" + profile, "about:blank",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // as root it does not start otherwise
	}
	commands, send, errIn := os.Pipe()
	receive, answers, errOut := os.Pipe()
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	cmd := exec.CommandContext(ctx, chromium, args...)
	cmd.ExtraFiles = []*os.File{commands, answers}
	if err := errors.Join(errIn, errOut, cmd.Start(), commands.Close(), answers.Close()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		// Chromium ends when its pipe closes. Its helpers may go on writing to the profile for a moment.
		if err := errors.Join(send.Close(), cmd.Wait(), receive.Close(), os.RemoveAll(profile)); err != nil {
			t.Log("closing Chromium:", err)
		}
		cancel()
	})
	b := &browser{t: t, send: send, receive: bufio.NewReader(receive)}
	target := call[struct{ TargetID string }](b, "Target.createTarget", object{"url": "about:blank"})
	b.session = call[struct{ SessionID string }](b, "Target.attachToTarget", object{"targetId": target.TargetID, "flatten": true}).SessionID
	for _, domain := range []string{"Page", "Runtime", "Log", "Network"} {
		b.do(domain+".enable", object{})
	}
	return b
}

type message struct {
	ID            int
	Method        string
	Params        json.RawMessage
	Result, Error json.RawMessage
}

func (b *browser) next() (m message) {
	b.t.Helper()
	text, err := b.receive.ReadBytes(0)
	if err != nil {
		b.t.Fatal("Chromium has gone:", err)
	}
	b.decode(text[:len(text)-1], &m)
	var event struct{ Request struct{ URL string } }
	switch m.Method {
	case "Page.loadEventFired":
		b.loads++
	case "Network.requestWillBeSent":
		if b.decode(m.Params, &event); strings.HasPrefix(event.Request.URL, "data:") || strings.HasSuffix(event.Request.URL, "/page.html") {
			break
		}
		fallthrough
	case "Runtime.exceptionThrown", "Log.entryAdded", "Page.javascriptDialogOpening":
		b.complaints = append(b.complaints, string(m.Params))
	}
	return m
}

func (b *browser) decode(text []byte, into any) {
	b.t.Helper()
	if err := json.Unmarshal(text, into); err != nil {
		b.t.Fatalf("%v: %s", err, text)
	}
}

func call[Result any](b *browser, method string, params object) (result Result) {
	b.t.Helper()
	b.lastID++
	request := object{"id": b.lastID, "method": method, "params": params}
	if b.session != "" {
		request["sessionId"] = b.session
	}
	must(b.send.Write(append(must(json.Marshal(request)), 0)))
	answer := b.next()
	for answer.ID != b.lastID {
		answer = b.next()
	}
	if answer.Error != nil {
		b.t.Fatalf("%s: %s", method, answer.Error)
	}
	b.decode(answer.Result, &result)
	return result
}

func (b *browser) do(method string, params object) { b.t.Helper(); call[struct{}](b, method, params) }

// eval gives the value of a script, in which $ and $$ find elements.
func eval[Value any](b *browser, script string) Value {
	b.t.Helper()
	const prelude = `const $ = s => document.querySelector(s), $$ = s => [...document.querySelectorAll(s)];`
	answer := call[struct {
		Result           struct{ Value Value }
		ExceptionDetails json.RawMessage
	}](b, "Runtime.evaluate", object{"expression": "{" + prelude + script + "}", "returnByValue": true, "awaitPromise": true})
	if answer.ExceptionDetails != nil {
		b.t.Fatalf("%s: %s", script, answer.ExceptionDetails)
	}
	return answer.Result.Value
}

// run runs a subtest on a freshly opened page, which must cause no complaint.
func (b *browser) run(name string, html []byte, test func(t *testing.T)) {
	parent := b.t
	parent.Run(name, func(t *testing.T) {
		b.t, b.complaints = t, nil
		defer func() { b.t = parent }()
		path := filepath.Join(t.TempDir(), "page.html")
		if err := os.WriteFile(path, html, 0o644); err != nil {
			t.Fatal(err)
		}
		b.screen(1280, "light")
		b.load("Page.navigate", object{"url": (&url.URL{Scheme: "file", Path: path}).String()})
		test(t)
		if b.settle(); len(b.complaints) > 0 {
			t.Errorf("the browser complains:\n%s", strings.Join(b.complaints, "\n"))
		}
	})
}

// load navigates or reloads, and waits for the new page.
func (b *browser) load(method string, params object) {
	loads := b.loads
	for b.do(method, params); b.loads == loads; {
		b.next()
	}
	b.settle()
}

func (b *browser) resize(width, height int) {
	b.do("Emulation.setDeviceMetricsOverride", object{"width": width, "height": height, "deviceScaleFactor": 1, "mobile": false})
}

func (b *browser) screen(width int, scheme string) {
	b.resize(width, 900)
	b.do("Emulation.setEmulatedMedia", object{"features": []object{{"name": "prefers-color-scheme", "value": scheme}}})
}

// settle lets the tasks that an event has queued run.
func (b *browser) settle() {
	eval[bool](b, `new Promise(done => requestAnimationFrame(() => setTimeout(done, 0, true)))`)
}

// await waits until a script gives true, and fails after some seconds.
func (b *browser) await(script string) {
	b.t.Helper()
	if !eval[bool](b, `let tries = 500; new Promise(function poll(done) { (`+script+`) ? done(true) : tries-- ? setTimeout(poll, 20, done) : done(false) })`) {
		b.t.Fatalf("%s stays false", script)
	}
}

func (b *browser) press(key string) {
	code := map[string]int{"PageUp": 33, "PageDown": 34}[key] // the browser itself acts only on a key that has its code
	b.do("Input.dispatchKeyEvent", object{"type": "keyDown", "key": key, "windowsVirtualKeyCode": code})
	b.do("Input.dispatchKeyEvent", object{"type": "keyUp", "key": key})
}

// click clicks on the middle of an element with the mouse.
func (b *browser) click(selector string) {
	b.t.Helper()
	at := eval[[2]float64](b, `const e = $(`+string(must(json.Marshal(selector)))+`); e.scrollIntoView({block: "center"});
		const r = e.getClientRects()[0]; [r.x + r.width / 2, r.y + r.height / 2]`)
	b.do("Input.dispatchMouseEvent", object{"type": "mousePressed", "x": at[0], "y": at[1], "button": "left", "buttons": 1, "clickCount": 1})
	b.do("Input.dispatchMouseEvent", object{"type": "mouseReleased", "x": at[0], "y": at[1], "button": "left", "clickCount": 1})
	b.settle()
}

// screenshot gives a PNG of the whole page.
func (b *browser) screenshot() []byte {
	size := eval[[2]int](b, `[innerWidth, document.documentElement.scrollHeight]`)
	clip := object{"x": 0, "y": 0, "width": size[0], "height": size[1], "scale": 1}
	return call[struct{ Data []byte }](b, "Page.captureScreenshot", object{"captureBeyondViewport": true, "clip": clip}).Data
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

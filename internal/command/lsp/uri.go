package lsp

import (
	"net/url"
	"os"
	"path/filepath"
	"strings"

	protocol "github.com/tliron/glsp/protocol_3_16"
)

// pathOf gives the file of a document. An unsaved buffer, a revision in git and a file on a host
// that no path reaches have none, and go by their URI.
func pathOf(uri protocol.DocumentUri) (path string, isFile bool) {
	parsed, err := url.Parse(uri)
	if err != nil || parsed.Scheme != "file" || parsed.Path == "" {
		return uri, false
	}
	if !isThisHost(parsed.Host) {
		if share := filepath.FromSlash("//" + parsed.Host + parsed.Path); filepath.VolumeName(share) != "" {
			return share, true
		}
		return uri, false
	}
	if onDrive := filepath.FromSlash(strings.TrimPrefix(parsed.Path, "/")); filepath.VolumeName(onDrive) != "" {
		return onDrive, true
	}
	return filepath.FromSlash(parsed.Path), true
}

func isThisHost(host string) bool {
	if host == "" || strings.EqualFold(host, "localhost") {
		return true
	}
	name, err := os.Hostname()
	return err == nil && strings.EqualFold(host, name)
}

// uriOf names a file. It spells the host as the URI beside does, so that an editor sees both files in one folder.
func uriOf(path string, beside protocol.DocumentUri) protocol.DocumentUri {
	if absolute, err := filepath.Abs(path); err == nil {
		path = absolute
	}
	uri := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	if share, isShare := strings.CutPrefix(uri.Path, "//"); isShare {
		uri.Host, _, _ = strings.Cut(share, "/")
		uri.Path = share[len(uri.Host):]
	} else if other, err := url.Parse(beside); err == nil && other.Scheme == "file" && isThisHost(other.Host) {
		uri.Host = other.Host
	}
	return uri.String()
}

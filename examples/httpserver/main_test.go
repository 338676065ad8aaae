package main

import (
	"context"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"
)

func TestRequestsGiveUpBehindAStuckHolder(t *testing.T) {
	const requests = 200
	entered, unstick := make(chan struct{}), make(chan struct{})
	served := 0 // guarded by the mutex under test
	handler := &oneAtATime{patience: time.Hour, next: http.HandlerFunc(func(http.ResponseWriter, *http.Request) {
		if served++; served == 1 {
			close(entered)
			<-unstick
		}
	})}
	// A status arrives only once its handler has returned.
	statuses := make(chan int, requests)
	send := func(count int, timeout time.Duration) {
		for range count {
			go func() {
				ctx, cancel := context.WithTimeout(t.Context(), timeout)
				defer cancel()
				response := httptest.NewRecorder()
				handler.ServeHTTP(response, httptest.NewRequestWithContext(ctx, http.MethodGet, "/", nil))
				statuses <- response.Code
			}()
		}
	}
	expect := func(count, want int) {
		t.Helper()
		for k := range count {
			select {
			case got := <-statuses:
				if got != want {
					t.Fatalf("status %d, want %d", got, want)
				}
			case <-time.After(30 * time.Second):
				t.Fatalf("%d of %d handlers are stuck", count-k, count)
			}
		}
	}

	send(1, time.Hour)
	<-entered
	send(requests, 50*time.Millisecond)
	expect(requests, http.StatusServiceUnavailable)
	handler.patience = time.Millisecond // the server's own limit does the same for a client that has none
	send(1, time.Hour)
	expect(1, http.StatusServiceUnavailable)

	handler.patience = time.Hour
	close(unstick)
	send(requests, time.Hour)
	expect(1+requests, http.StatusOK)
	if served != 1+requests {
		t.Errorf("%d requests were served, want %d", served, 1+requests)
	}
}

import socket
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest
import requests
from django.urls import resolve

from sautops.management import buffering

THREADS = 2


@pytest.fixture
def crowded():
    """The address of a server whose common threads are all held by exports."""
    holding, let_go, stopped = threading.Semaphore(0), threading.Event(), threading.Event()

    def application(environ, start_response):
        if "export" in environ["PATH_INFO"]:
            holding.release()
            let_go.wait()
        start_response("200 OK", [("Content-Length", "0")])
        return []

    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor(THREADS + 1) as pool:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"
        pool.submit(buffering.serve, application, listener, THREADS, lambda: not stopped.is_set())
        try:
            for _thread in range(THREADS):
                pool.submit(requests.get, f"{address}/api/v1/export/records.csv", timeout=60)
                assert holding.acquire(timeout=60)
            yield address
        finally:
            let_go.set()
            stopped.set()


def test_saves_are_answered_while_exports_hold_every_other_thread(crowded):
    for method, path in buffering.SAVES:
        assert requests.request(method, f"{crowded}{path}?a=1", timeout=60).status_code == 200
    with pytest.raises(requests.Timeout):
        requests.get(f"{crowded}/api/v1/records/", timeout=0.2)


def test_stream_that_is_read_at_once_does_not_pile_up_in_memory():
    piece, pieces, read, stopped = bytes(2**16), 500, threading.Semaphore(1), threading.Event()

    def application(environ, start_response):
        start_response("200 OK", [("Content-Length", str(len(piece) * pieces))])
        return (piece for _piece in range(pieces) if read.acquire(timeout=60))

    with socket.create_server(("127.0.0.1", 0)) as listener, ThreadPoolExecutor(1) as pool:
        pool.submit(buffering.serve, application, listener, 1, lambda: not stopped.is_set())
        tracemalloc.start()
        try:
            answer = requests.get(f"http://127.0.0.1:{listener.getsockname()[1]}", stream=True, timeout=60)
            for _piece in answer.iter_content(len(piece)):
                read.release()
            peak = tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
            stopped.set()
    assert peak < len(piece) * pieces / 3


def test_each_save_is_a_route():
    for method, path in buffering.SAVES:
        assert hasattr(resolve(path).func.cls, method.lower())

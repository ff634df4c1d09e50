"""A client of the Orrery daemon that needs only Python's standard library.

    python3 examples/daemon_client.py [SOCKET]

It reports one robot's position directly and another's through a bus topic, and reads them back.
"""

import json
import socket
import sys
import time


class OrreryError(Exception):
    """An error reply. Branch on `code`."""

    def __init__(self, error):
        super().__init__(f"{error['code']}: {error['message']}")
        self.code = error["code"]


class Client:
    """One connection. Give each subscription a client of its own."""

    def __init__(self, path="/tmp/orrery.sock"):
        self._socket = socket.socket(socket.AF_UNIX, socket.SOCK_STREAM)
        self._socket.connect(path)
        self._lines = self._socket.makefile("rb")
        self._id = 0

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._lines.close()
        self._socket.close()

    def call(self, method, **params):
        self._id += 1
        request = {"id": self._id, "method": method, "params": params}
        self._socket.sendall(json.dumps(request, allow_nan=False).encode() + b"\n")
        return self._receive()["result"]

    def query(self, cypher, **params):
        """The rows, each a dict by column."""
        result = self.call("cypher.execute", query=cypher, params=params)
        return [dict(zip(result["columns"], row)) for row in result["rows"]]

    def subscribe(self, name, topic):
        """Yields a consumer's events as they are published."""
        self.call("consumer.subscribe", name=name, topic=topic)
        while True:
            yield self._receive()["event"]

    def _receive(self):
        line = self._lines.readline()
        if not line:
            raise ConnectionError("the daemon closed the connection")
        message = json.loads(line)
        if "error" in message:
            raise OrreryError(message["error"])
        return message


def main(*path):
    with Client(*path) as client, Client(*path) as listener:
        # One call, which returns once the rows are in the graph and on disk.
        seen = {"label": "Robot", "id": "r0", "time": time.time(), "x": 1.5, "y": 2.0}
        print("accepted:", client.call("observe", rows=[seen], source="lidar")["accepted"])

        # Or through a topic, which other processes can read too.
        try:
            client.call("topic.create", name="odometry", max_events=10_000)
        except OrreryError as error:
            if error.code != "TOPIC_ALREADY_EXISTS":
                raise
        client.call("topic.set_source", topic="odometry")

        pose = {"label": "Robot", "id": "r1", "x": 3.5, "y": 1.25, "confidence": 0.9}
        client.call("topic.publish", topic="odometry", data=pose)
        print("event:", next(listener.subscribe("example", "odometry"))["data"])

        # A publish is acknowledged once it is on the bus; the graph follows a moment later.
        cypher = "MATCH (r:Robot {id: $id}) RETURN r.id AS id, r._source AS source"
        while not (rows := client.query(cypher, id="r1")):
            time.sleep(0.01)
        print("graph:", rows[0])


if __name__ == "__main__":
    main(*sys.argv[1:2])

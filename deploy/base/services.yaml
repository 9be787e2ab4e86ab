# One address, which places each connection on a replica.
apiVersion: v1
kind: Service
metadata:
  name: glidepath
spec:
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: grpc}
---
# Every replica's address, for callers that spread their own calls.
apiVersion: v1
kind: Service
metadata:
  name: glidepath-headless
spec:
  clusterIP: None
  ports:
    - {name: grpc, port: 50051, targetPort: grpc, appProtocol: grpc}
    - {name: metrics, port: 9090, targetPort: metrics}

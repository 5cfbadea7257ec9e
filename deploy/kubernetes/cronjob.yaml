apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: trackrecord
spec:
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 200Gi
---
apiVersion: batch/v1
kind: CronJob
metadata:
  name: trackrecord
spec:
  schedule: "0 3 * * *"
  # UTC has a 03:00 every night, which a zone with summer time may not.
  timeZone: Etc/UTC
  concurrencyPolicy: Forbid
  jobTemplate:
    spec:
      backoffLimit: 2
      activeDeadlineSeconds: 21600
      podFailurePolicy:
        rules:
          # A wrong call does not get better by repeating it.
          - action: FailJob
            onExitCodes: {operator: In, values: [2]}
      template:
        spec:
          restartPolicy: Never
          automountServiceAccountToken: false
          securityContext:
            runAsNonRoot: true
            runAsUser: 10001
            fsGroup: 10001
            fsGroupChangePolicy: OnRootMismatch
            seccompProfile: {type: RuntimeDefault}
          containers:
            - name: trackrecord
              image: trackrecord:0.1.0
              # Status 3 means published, with some bad input, so the job has succeeded.
              # Only the shell gets the pod's SIGTERM, and it can pass that on only to a command in the background.
              command:
                - sh
                - -c
                - |
                  finish() { wait $!; status=$?; [ $status = 3 ] && exit 0; exit $status; }
                  trap '[ -n "$!" ] || exit 143; kill -TERM $!; finish' TERM
                  trackrecord "$@" &
                  finish
                - sh
              # The number of workers follows the CPU request: a container sees all of its node's cores.
              args: [run, "s3://recordings/", --workers, "4", --log-format, json, --metrics-file, trackrecord.prom]
              env:
                - {name: NUMBA_CACHE_DIR, value: /data/.numba}
                - {name: HOME, value: /tmp}
              envFrom:
                # AWS_ENDPOINT_URL, AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY
                - secretRef: {name: trackrecord-s3}
              resources:
                requests: {cpu: "4", memory: 8Gi}
                limits: {memory: 8Gi}
              securityContext:
                allowPrivilegeEscalation: false
                readOnlyRootFilesystem: true
                capabilities: {drop: [ALL]}
              volumeMounts:
                - {name: data, mountPath: /data}
                - {name: scratch, mountPath: /tmp}
          volumes:
            - name: data
              persistentVolumeClaim: {claimName: trackrecord}
            - name: scratch
              emptyDir: {}

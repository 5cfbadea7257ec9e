import java.io.IOException;
import java.io.OutputStream;
import org.apache.beam.runners.flink.FlinkJobServerDriver;
import org.apache.beam.sdk.io.FileSystems;
import org.apache.beam.sdk.options.PipelineOptionsFactory;

/** Starts Beam's Flink job server with its usual arguments, but without its Google Cloud set-up. */
public final class JobServer {
  public static void main(String[] arguments) {
    if (Boolean.getBoolean("trackrecord.attached")) {
      new Thread(JobServer::exitWithLauncher).start();
    }
    FileSystems.setDefaultPipelineOptions(PipelineOptionsFactory.create());
    FlinkJobServerDriver.fromParams(arguments).run();
    System.exit(1);
  }

  /** The launcher holds our standard input open, so it ends even if the launcher is killed. */
  private static void exitWithLauncher() {
    try {
      System.in.transferTo(OutputStream.nullOutputStream());
    } catch (IOException closed) {
      // The launcher is gone all the same.
    }
    Runtime.getRuntime().halt(0);
  }
}

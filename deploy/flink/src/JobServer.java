import java.io.IOException;
import java.io.OutputStream;
import java.lang.reflect.Field;
import java.net.InetAddress;
import org.apache.beam.runners.flink.FlinkJobServerDriver;
import org.apache.beam.sdk.io.FileSystems;
import org.apache.beam.sdk.options.PipelineOptionsFactory;

/** Starts Beam's Flink job server with its usual arguments, but without its Google Cloud set-up. */
public final class JobServer {
  public static void main(String[] arguments) throws ReflectiveOperationException {
    if (Boolean.getBoolean("trackrecord.attached")) {
      listenOnLoopbackOnly();
      new Thread(JobServer::exitWithLauncher).start();
    }
    FileSystems.setDefaultPipelineOptions(PipelineOptionsFactory.create());
    FlinkJobServerDriver.fromParams(arguments).run();
    System.exit(1);
  }

  /**
   * Beam's services run any code they are sent, and open their ports on "any local address" whatever --job-host says.
   * There is no setting for that, so this process takes the loopback address for it.
   */
  private static void listenOnLoopbackOnly() throws ReflectiveOperationException {
    Field provider = InetAddress.class.getDeclaredField("impl");
    provider.setAccessible(true);
    Object addresses = provider.get(null);
    Field any = addresses.getClass().getDeclaredField("anyLocalAddress");
    any.setAccessible(true);
    any.set(addresses, InetAddress.getLoopbackAddress());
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

import com.datastax.oss.dsbulk.runner.DataStaxBulkLoader;
import com.datastax.oss.dsbulk.runner.ExitStatus;
import com.datastax.oss.dsbulk.url.BulkLoaderURLStreamHandlerFactory;
import java.util.List;

/** Takes DSBulk's command line. Users start a new JVM for each; this one stays warm. */
public class DsbulkPeer extends Peer {
  public static void main(String[] args) {
    BulkLoaderURLStreamHandlerFactory.install();
    new DsbulkPeer().serve();
  }

  @Override
  List<String> answer(String[] request) {
    ExitStatus status = new DataStaxBulkLoader(request).run();
    if (status != ExitStatus.STATUS_OK) throw new IllegalStateException("DSBulk says " + status);
    return List.of();
  }
}

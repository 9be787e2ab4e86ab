#include "server/security/tls_files.h"

#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/x509.h>

#include <ctime>
#include <memory>

#include "planner/base/text.h"

namespace glidepath {
namespace {

template <typename T>
std::unique_ptr<T, void (*)(T*)> ReadPem(const std::string& file,
                                         T* (*read)(BIO*, T**, pem_password_cb*, void*),
                                         void (*release)(T*)) {
  const std::unique_ptr<BIO, int (*)(BIO*)> source(BIO_new_file(file.c_str(), "r"), BIO_free);
  // OpenSSL would ask for a password at the terminal.
  const auto no_password = [](char*, int, int, void*) { return -1; };
  T* object = source ? read(source.get(), nullptr, no_password, nullptr) : nullptr;
  ERR_clear_error();
  return {object, release};
}

auto ReadCertificate(const std::string& file) {
  return ReadPem(file, PEM_read_bio_X509, X509_free);
}

absl::Status Unusable(const std::string& file, const std::string& wanted) {
  return absl::InvalidArgumentError(PrintableText(file) + " must be a readable PEM file with " +
                                    wanted);
}

}  // namespace

absl::Status CheckTlsFiles(const TlsFiles& files) {
  if (files.certificate.empty() && files.key.empty() && files.client_ca.empty())
    return absl::OkStatus();
  if (files.certificate.empty() || files.key.empty())
    return absl::InvalidArgumentError("TLS needs both a certificate and its key");
  const auto certificate = ReadCertificate(files.certificate);
  if (!certificate) return Unusable(files.certificate, "a certificate");
  const auto key = ReadPem(files.key, PEM_read_bio_PrivateKey, EVP_PKEY_free);
  if (!key || X509_check_private_key(certificate.get(), key.get()) != 1)
    return Unusable(files.key, "the certificate's key, under no password");
  if (!files.client_ca.empty() && !ReadCertificate(files.client_ca))
    return Unusable(files.client_ca, "an authority's certificate");
  return absl::OkStatus();
}

std::optional<double> CertificateExpiry(const std::string& file) {
  const auto certificate = ReadCertificate(file);
  std::tm expiry = {};
  if (!certificate || ASN1_TIME_to_tm(X509_get0_notAfter(certificate.get()), &expiry) != 1)
    return std::nullopt;
  return static_cast<double>(timegm(&expiry));
}

}  // namespace glidepath

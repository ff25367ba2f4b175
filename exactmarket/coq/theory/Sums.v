(** Finite sums of reals, over the indices below a bound. *)
From Coq Require Export Rbase Rfunctions Lra Lia.
Open Scope R_scope.

Fixpoint sum (n : nat) (f : nat -> R) : R :=
  match n with O => 0 | S k => sum k f + f k end.

Lemma sum_le n f g : (forall k, (k < n)%nat -> f k <= g k) -> sum n f <= sum n g.
Proof.
  induction n as [|n IH]; simpl; intros H; [lra|].
  apply Rplus_le_compat; auto.
Qed.

Lemma sum_eq n f g : (forall k, (k < n)%nat -> f k = g k) -> sum n f = sum n g.
Proof. intros H. apply Rle_antisym; apply sum_le; intros k Hk; rewrite (H k Hk); lra. Qed.

Lemma sum_lt n f g i :
  (forall k, (k < n)%nat -> f k <= g k) -> (i < n)%nat -> f i < g i -> sum n f < sum n g.
Proof.
  induction n as [|n IH]; simpl; intros H Hi Less; [lia|].
  destruct (Nat.eq_dec i n) as [->|Other].
  - apply Rplus_le_lt_compat; auto using sum_le.
  - apply Rplus_lt_le_compat; auto. apply IH; auto. lia.
Qed.

Lemma sum_zero n : sum n (fun _ => 0) = 0.
Proof. induction n; simpl; lra. Qed.

Lemma sum_linear n a b f g : sum n (fun k => a * f k + b * g k) = a * sum n f + b * sum n g.
Proof. induction n as [|n IH]; simpl; [|rewrite IH]; ring. Qed.

Lemma sum_scale n a f : a * sum n f = sum n (fun k => a * f k).
Proof. induction n as [|n IH]; simpl; [|rewrite <- IH]; ring. Qed.

Lemma sum_swap n m (f : nat -> nat -> R) :
  sum n (fun i => sum m (f i)) = sum m (fun j => sum n (fun i => f i j)).
Proof.
  induction n as [|n IH]; simpl; [now rewrite sum_zero|].
  rewrite IH. clear IH. induction m; simpl; lra.
Qed.

Lemma sum_positive n f i :
  (forall k, (k < n)%nat -> 0 <= f k) -> (i < n)%nat -> 0 < f i -> 0 < sum n f.
Proof. intros. rewrite <- (sum_zero n). now apply sum_lt with i. Qed.

(** The scalar product of two vectors of length [n]. *)
Definition dot (n : nat) (a y : nat -> R) : R := sum n (fun k => a k * y k).

(** The point a part [e] of the way from [y] to [z]. *)
Definition mix (e : R) (y z : nat -> R) (k : nat) : R := (1 - e) * y k + e * z k.

Lemma dot_mix n a e y z : dot n a (mix e y z) = (1 - e) * dot n a y + e * dot n a z.
Proof. unfold dot, mix. rewrite <- sum_linear. apply sum_eq. intros. ring. Qed.

(** The unit vector along [i]. *)
Definition only (i k : nat) : R := if Nat.eqb i k then 1 else 0.

Lemma dot_only n a i : (i < n)%nat -> dot n a (only i) = a i.
Proof.
  unfold dot, only. induction n as [|n IH]; simpl; intros Hi; [lia|].
  destruct (Nat.eqb_spec i n) as [->|Other]; [|rewrite IH by lia; ring].
  rewrite (sum_eq _ _ (fun _ => 0)), sum_zero; [ring|].
  intros k Hk. destruct (Nat.eqb_spec n k); [lia|ring].
Qed.
